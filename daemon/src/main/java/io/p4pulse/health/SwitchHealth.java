package io.p4pulse.health;

import io.p4pulse.measure.DigestNumbers;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Feeds {@link Health} with a switch's digests. */
public final class SwitchHealth implements Measurement {
  private static final String NAME = "health";
  private static final Duration HORIZON = Duration.ofHours(2);
  private static final long RANKING_NANOS = Duration.ofSeconds(15).toNanos();
  private static final int ALWAYS_RANKED = 100;

  private final HealthSettings settings;
  private final PrefixSettings prefixes;
  private final List<Network> localNetworks;
  private final V1ModelFeed v1model;
  private final DigestNumbers numbers;
  private final WindowClock clock;
  private Health health;
  private Timeline timeline;
  private final Feed feed;
  private long lastNumber;
  private @Nullable String problem;
  private List<Metric> ranking = List.of();
  private long rankedAt;

  public SwitchHealth(
      HealthSettings settings,
      PrefixSettings prefixes,
      List<Network> localNetworks,
      boolean isOnTofino,
      WindowClock clock) {
    this.settings = settings;
    this.prefixes = prefixes;
    this.localNetworks = localNetworks;
    this.clock = clock;
    numbers = new DigestNumbers(clock);
    health = new Health(prefixes, localNetworks, clock.isOfCapture() ? Health.FOREVER : HORIZON);
    timeline = new Timeline(health, clock);
    v1model = new V1ModelFeed(settings, prefixes);
    feed = isOnTofino ? new TofinoFeed(settings, clock) : v1model;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return settings.enabled() && problem == null;
  }

  @Override
  public List<RegisterNeed> needs() {
    return v1model.needs();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    problem =
        target.hasTable(NAME + ".settings") || target.hasTable(TofinoFeed.TABLE)
            ? target.whyNoDigests().map(why -> "it needs digests: " + why).orElse(null)
            : "the switch's program does not have it";
    if (problem != null) {
      return;
    }
    if (!settings.enabled()) {
      Provisioning.switchOff(target, NAME);
      if (target.hasTable(TofinoFeed.TABLE)) {
        target.setRules(TofinoFeed.TABLE, List.of());
      }
      return;
    }
    // Answers were missed while there was no connection.
    health.questions.forget();
    feed.attach(
        target,
        () -> {
          feed.counts().totals().restart(target);
          numbers.restart();
        });
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (isEnabled()) {
      feed.counts().totals().poll(target);
      numbers.onSent(feed.counts().totals().lastRead(0));
      feed.poll(target);
      timeline.onPoll();
    }
  }

  @Override
  public void onDigest(Digest digest) {
    if (isEnabled() && feed.owns(digest)) {
      long number = digest.members().get(0).longValue();
      if (number != lastNumber + 1) {
        // The lost ones may have been answers.
        health.questions.forget();
      }
      lastNumber = number;
      numbers.onReceived(number);
      feed.add(digest.members(), health, timeline);
    }
  }

  @Override
  public List<Kept> kept() {
    return List.of(feed.counts().totals());
  }

  @Override
  public void takeOver(Measurement replaced) {
    if (replaced instanceof SwitchHealth old) {
      health = old.health;
      timeline = old.timeline;
      lastNumber = old.lastNumber;
      health.setLocalNetworks(localNetworks);
      health.setPrefixes(prefixes);
    }
  }

  @Override
  public void reportTo(Consumer<Event> sink) {
    health.findings.sink = sink;
  }

  @Override
  public Report report() {
    if (!isEnabled()) {
      return off(NAME);
    }
    List<Metric> metrics = new ArrayList<>(feed.counts().metrics());
    metrics.add(
        Metric.counter(
            "p4pulse_health_reports_lost",
            "Digests with a sample that never arrived.",
            (double) numbers.lost()));
    metrics.add(
        Metric.gauge(
            "p4pulse_health_tracked_prefixes",
            "Prefixes with a history.",
            health.table.all().size()));
    metrics.add(
        Metric.counter(
            "p4pulse_health_evicted_prefixes",
            "Prefixes that gave way to others.",
            (double) health.table.evicted));
    metrics.add(
        Metric.counter(
            "p4pulse_health_refused_reports",
            "Reports of a prefix for which there was no room.",
            (double) health.table.refused));
    metrics.add(
        Metric.counter(
            "p4pulse_health_skipped_requests",
            "Requests whose answers could not be awaited.",
            (double) health.questions.skipped));
    metrics.add(
        Metric.counter(
            "p4pulse_health_dropped_findings",
            "Ended findings that made room for later ones.",
            (double) health.findings.dropped));
    Document document =
        feed.counts()
            .describe()
            .with("reports_received", numbers.received())
            .with("reports_lost", numbers.lost())
            .withAll(health.describe())
            .with("problem", warning());
    return new Report(NAME, document, metrics, List.of());
  }

  @Override
  public List<Report> furtherReports() {
    if (!isEnabled()) {
      return Views.NAMES.stream().map(this::off).toList();
    }
    if (numbers.isSettled(feed.counts().totals().lastRead(0))) {
      timeline.onCaughtUp();
    }
    Views views = new Views(health, prefixes.window(), prefixes.top());
    if (health.table.all().size() <= ALWAYS_RANKED
        || ranking.isEmpty()
        || health.now - rankedAt >= (clock.isStopped() ? 1 : RANKING_NANOS)) {
      ranking = views.prefixMetrics();
      rankedAt = health.now;
    }
    return views.reports(ranking);
  }

  @Override
  public List<String> furtherNames() {
    return Views.NAMES;
  }

  @Override
  public Document status() {
    return Document.EMPTY.with(
        "warnings", isEnabled() ? Stream.ofNullable(warning()).toList() : List.of());
  }

  private @Nullable String warning() {
    return localNetworks.isEmpty() && health.second >= 0
        ? "set local_networks: without them the local side is only inferred, and prefixes that send"
            + " get no fair share of the reports"
        : null;
  }

  private Report off(String name) {
    return new Report(
        name, Report.disabled(name).document().with("reason", problem), List.of(), List.of());
  }
}
