package io.p4pulse.health;

import com.google.common.math.LongMath;
import io.p4pulse.measure.DigestNumbers;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.NamedCounts.Count;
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
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Feeds {@link Health} with a switch's digests. */
public final class SwitchHealth implements Measurement {
  private static final String NAME = "health";
  private static final String DIGEST = "health_report_t";
  private static final List<String> SLOTS =
      List.of(
          "owners",
          "highs",
          "acks",
          "states",
          "timed_starts",
          "timed_ends",
          "timed_ats",
          "seens",
          "usuals",
          "latests",
          "candidates",
          "questions",
          "question_times",
          "sent.holes",
          "sent.hole_ends",
          "sent.hole_times");
  private static final List<String> SAMPLERS = List.of("packets", "troubles", "legs", "requests");
  // In the order of their cells.
  private static final List<Count> COUNTS =
      List.of(
          new Count("reports_sent", "Digests with a sample of the traffic."),
          new Count(
              "blocked_packets",
              "Packets that could not be sampled, because they sent another digest."),
          new Count("unfollowed_packets", "TCP packets whose slot another connection held."));
  private static final Duration HORIZON = Duration.ofHours(2);
  private static final long RANKING_NANOS = Duration.ofSeconds(15).toNanos();
  private static final int ALWAYS_RANKED = 100;

  private final HealthSettings settings;
  private final PrefixSettings prefixes;
  private final List<Network> localNetworks;
  private final WindowClock clock;
  private final NamedCounts counts = new NamedCounts(NAME + ".tally", "p4pulse_health_", COUNTS);
  private final DigestNumbers numbers;
  private Health health;
  private HealthDigests digests;
  private @Nullable String problem;
  private long nanosPerTick = 1;
  private List<Metric> ranking = List.of();
  private long rankedAt;

  public SwitchHealth(
      HealthSettings settings,
      PrefixSettings prefixes,
      List<Network> localNetworks,
      WindowClock clock) {
    this.settings = settings;
    this.prefixes = prefixes;
    this.localNetworks = localNetworks;
    this.clock = clock;
    numbers = new DigestNumbers(clock);
    health = new Health(prefixes, localNetworks, clock.isOfCapture() ? Health.FOREVER : HORIZON);
    digests = new HealthDigests(health, clock);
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
    List<RegisterNeed> needs =
        new ArrayList<>(
            RegisterNeed.of(
                NAME, SLOTS, settings.enabled() ? settings.slots() : 0, "health.slots"));
    SAMPLERS.forEach(
        sampler ->
            needs.addAll(
                RegisterNeed.of(
                    NAME + "." + sampler,
                    List.of("epochs", "loads"),
                    settings.enabled() ? settings.buckets() : 0,
                    "health.buckets")));
    return needs;
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    problem =
        target.hasTable(NAME + ".settings")
            ? target.whyNoDigests().map(why -> "it needs digests: " + why).orElse(null)
            : "the switch's program does not have it";
    if (problem != null) {
      return;
    }
    if (!settings.enabled()) {
      Provisioning.switchOff(target, NAME);
      return;
    }
    nanosPerTick = target.nanosPerTick();
    // Answers were missed while there was no connection.
    health.questions.forget();
    Provisioning.apply(
        target,
        NAME,
        rule(target),
        needs(),
        () -> {
          counts.totals().restart(target);
          numbers.restart();
        },
        () -> target.enableDigest(DIGEST));
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (isEnabled()) {
      counts.totals().poll(target);
      numbers.onSent(counts.totals().lastRead(0));
      digests.onPoll();
    }
  }

  @Override
  public void onDigest(Digest digest) {
    if (isEnabled()
        && digest.name().equals(DIGEST)
        && digest.members().size() == HealthDigests.MEMBERS) {
      numbers.onReceived(digest.members().get(0).longValue());
      digests.add(digest.members(), nanosPerTick);
    }
  }

  @Override
  public List<Kept> kept() {
    return List.of(counts.totals());
  }

  @Override
  public void takeOver(Measurement replaced) {
    if (replaced instanceof SwitchHealth old
        && old.prefixes.ipv4Length() == prefixes.ipv4Length()
        && old.prefixes.ipv6Length() == prefixes.ipv6Length()) {
      health = old.health;
      digests = old.digests;
      health.setLocalNetworks(localNetworks);
      health.table.setLimit(prefixes.maxTracked());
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
    List<Metric> metrics = new ArrayList<>(counts.metrics());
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
        counts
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
    if (numbers.isSettled(counts.totals().lastRead(0))) {
      digests.onCaughtUp();
    }
    Views views = new Views(health, prefixes.window(), prefixes.top());
    if (health.table.all().size() <= ALWAYS_RANKED
        || ranking.isEmpty()
        || Math.abs(health.now - rankedAt) >= RANKING_NANOS) {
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

  private Rule rule(Switch target) {
    long second = Math.max(1, Provisioning.ticks(target, Duration.ofSeconds(1)));
    int epochBits = LongMath.log2(second, RoundingMode.HALF_UP);
    return Rule.settings(
        Map.of(
            "slots",
            (long) settings.slots(),
            "buckets",
            (long) settings.buckets(),
            "budget",
            ((long) settings.reportsPerSecond() << epochBits) / second / SAMPLERS.size(),
            "millisecond",
            Provisioning.ticks(target, Duration.ofMillis(1)),
            "epoch_bits",
            (long) epochBits,
            "ipv4_host_bits",
            32L - prefixes.ipv4Length(),
            "ipv6_host_bits",
            128L - prefixes.ipv6Length()));
  }
}
