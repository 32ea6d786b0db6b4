package io.p4pulse.health;

import com.google.common.collect.Comparators;
import io.p4pulse.Internal;
import io.p4pulse.measure.DigestNumbers;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.group.LocalSlaCounts;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Feeds a {@link Monitor} with a switch's digests. */
public final class SwitchHealth implements Measurement, Archive.User {
  private static final String NAME = "health";

  private final HealthSettings settings;
  private final FindingSettings findings;
  private final Directory directory;
  private final PrefixSettings prefixes;
  private final List<Network> localNetworks;
  private final V1ModelFeed v1model;
  private final DigestNumbers numbers;
  private final WindowClock clock;
  private Monitor monitor;
  private MonitorReports reports;
  private Timeline timeline;
  private final Feed feed;
  private long lastNumber;
  private @Nullable String problem;

  public SwitchHealth(
      HealthSettings settings,
      PrefixSettings prefixes,
      List<Network> localNetworks,
      boolean isOnTofino,
      WindowClock clock) {
    this(
        settings,
        FindingSettings.DEFAULT,
        Directory.EMPTY,
        prefixes,
        localNetworks,
        isOnTofino,
        null,
        clock);
  }

  /** Without a follower, a v1model switch reports no whole connections. */
  @Internal
  public SwitchHealth(
      HealthSettings settings,
      FindingSettings findings,
      Directory directory,
      PrefixSettings prefixes,
      List<Network> localNetworks,
      boolean isOnTofino,
      Follower.@Nullable Factory followers,
      WindowClock clock) {
    this.settings = settings;
    this.findings = findings;
    this.directory = directory;
    this.prefixes = prefixes;
    this.localNetworks = localNetworks;
    this.clock = clock;
    numbers = new DigestNumbers(clock);
    Duration horizon = clock.isOfCapture() ? Monitor.FOREVER : Monitor.LIVE_HORIZON;
    Model model = isOnTofino ? Model.TOFINO : followers == null ? Model.SWITCH : followers.model();
    monitor = new Monitor(model, prefixes, localNetworks, horizon);
    monitor.configure(findings, directory);
    reports = new MonitorReports(monitor);
    timeline = new Timeline(monitor, clock);
    if (followers != null && !isOnTofino) {
      timeline.follower = followers.create().apply(monitor);
    }
    configureFollower();
    v1model =
        new V1ModelFeed(
            settings,
            prefixes,
            followers == null
                ? Duration.ZERO
                : Comparators.max(Duration.ofMillis(1), findings.minResponseTime()));
    feed = isOnTofino ? new TofinoFeed(settings, clock) : v1model;
  }

  /** Call this before {@link #attach}. */
  @Internal
  public void countSlasIn(LocalSlaCounts.@Nullable Sink sink) {
    monitor.slas = sink;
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
            ? target
                .whyNoDigests()
                .map(why -> "the health measurement needs digests: " + why)
                .orElse(null)
            : "the switch's program does not include the health measurement";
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
    onReportsMissed();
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
        onReportsMissed();
      }
      lastNumber = number;
      numbers.onReceived(number);
      feed.decode(digest.members(), monitor, timeline);
    }
  }

  @Override
  public List<Kept> kept() {
    return List.of(feed.counts().totals());
  }

  @Override
  public void takeOver(Measurement replaced) {
    if (replaced instanceof SwitchHealth old) {
      old.monitor.slas = monitor.slas;
      monitor = old.monitor;
      reports = new MonitorReports(monitor);
      timeline = old.timeline;
      lastNumber = old.lastNumber;
      configureFollower();
      monitor.configure(prefixes, localNetworks);
      monitor.configure(findings, directory);
    }
  }

  @Override
  public void reportTo(Consumer<Event> sink) {
    monitor.reportTo(sink);
  }

  @Internal
  @Override
  public void keepHistoryIn(Archive archive) {
    monitor.keepHistoryIn(archive);
  }

  @Internal
  @Override
  public void saveHistory() {
    monitor.saveHistory();
  }

  @Override
  public Report report() {
    if (!isEnabled()) {
      return off(NAME);
    }
    Report counts = reports.counts(feed.counts(), numbers.received(), numbers.lost());
    return new Report(
        NAME, counts.document().with("problem", warning()), counts.metrics(), List.of());
  }

  @Override
  public List<Report> furtherReports() {
    if (!isEnabled()) {
      return MonitorReports.NAMES.stream().map(this::off).toList();
    }
    if (numbers.isSettled(feed.counts().totals().lastRead(0))) {
      timeline.onCaughtUp();
    }
    return reports.current(prefixes, clock.isStopped(), feed.limits());
  }

  @Override
  public List<String> furtherNames() {
    return MonitorReports.NAMES;
  }

  @Override
  public Document status() {
    return Document.EMPTY.with(
        "warnings", isEnabled() ? Stream.ofNullable(warning()).toList() : List.of());
  }

  // The missed digests may have held answers to requests, or packets of followed connections.
  private void onReportsMissed() {
    monitor.requests.pending.forget();
    if (timeline.follower != null) {
      timeline.follower.forgetAll();
    }
  }

  private void configureFollower() {
    if (timeline.follower != null) {
      timeline.follower.configure(prefixes, localNetworks, findings);
    }
  }

  private @Nullable String warning() {
    return localNetworks.isEmpty() && monitor.second >= 0
        ? "set local_networks: without them, p4pulse has to infer which side is local, and remote"
            + " prefixes that send data do not get a fair share of the switch's samples"
        : null;
  }

  private Report off(String name) {
    return new Report(
        name, Report.disabled(name).document().with("reason", problem), List.of(), List.of());
  }
}
