package io.p4pulse.measure.rtt;

import io.p4pulse.Internal;
import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.NewerTotals;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.Totals;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.group.LocalSlaCounts;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Measures TCP round-trip time with the switch's table of segments that wait for their ACK. */
public final class RttMeasurement implements Measurement {
  /** The longest plausible RTT. A longer time comes from a clock jump or a stale record. */
  public static final Duration LONGEST = Duration.ofMinutes(2);

  private static final String NAME = "rtt";
  // The cells of the register of counters.
  private static final int RECORDED = 0;
  private static final int TABLE_FULL = 1;
  private static final int REPLACED = 2;
  private static final int IMPLAUSIBLE = 5;
  private static final int SLOW = 6;

  private final RttSettings settings;
  private final HistogramTotals histogram = new HistogramTotals(NAME, 1);
  private final Totals tally = new Totals("rtt.tally", SLOW + 1);
  private final NewerTotals unguarded = new NewerTotals("rtt.unguarded", 1);
  private final SlowSamples slowSamples;
  private final RttGroups groups;
  private final TableSizeAdvisor sizeAdvisor;
  private final LatestSamples latest;
  private final PairCountEstimator pairs = new PairCountEstimator();
  private long samples;
  private long nanosPerTick;
  private long slowThresholdNanos;
  private boolean hasDigests = true;

  public RttMeasurement(RttSettings settings) {
    this(settings, List.of(), PrefixSettings.DEFAULT, WindowClock.real());
  }

  public RttMeasurement(
      RttSettings settings, List<Group> groups, PrefixSettings prefixes, WindowClock clock) {
    this(settings, groups, prefixes, clock, new LocalSlaCounts());
  }

  @Internal
  public RttMeasurement(
      RttSettings settings,
      List<Group> groups,
      PrefixSettings prefixes,
      WindowClock clock,
      LocalSlaCounts localSlas) {
    this.settings = settings;
    this.groups = new RttGroups(settings.enabled() ? groups : List.of(), clock, localSlas);
    slowSamples = new SlowSamples(prefixes, clock);
    sizeAdvisor = new TableSizeAdvisor(settings, clock);
    latest = new LatestSamples(settings);
    slowThresholdNanos = settings.slowThreshold().toNanos();
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return settings.enabled();
  }

  @Override
  public List<RegisterNeed> needs() {
    RegisterNeed senders =
        new RegisterNeed("rtt.senders", tableNeeds().get(0).cells(), "rtt.slots_per_stage");
    return Stream.of(tableNeeds(), List.of(senders), latest.needs(), groups.needs())
        .flatMap(List::stream)
        .toList();
  }

  private List<RegisterNeed> tableNeeds() {
    int slots = settings.enabled() ? settings.stages() * settings.slotsPerStage() : 0;
    return RegisterNeed.of(NAME, List.of("fingerprints", "times"), slots, "rtt.slots_per_stage");
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    if (!settings.enabled()) {
      Provisioning.switchOff(target, NAME);
      return;
    }
    nanosPerTick = target.nanosPerTick();
    hasDigests = target.whyNoDigests().isEmpty();
    latest.find(target);
    unguarded.attach(target);
    Rule rule = Provisioning.inEffect(target, NAME, settingsRule(target));
    slowThresholdNanos =
        rule.equals(settingsRule(target))
            ? settings.slowThreshold().toNanos()
            : rule.parameters().getOrDefault("slow_threshold", 0L) * nanosPerTick;
    Provisioning.apply(
        target,
        NAME,
        rule,
        tableNeeds(),
        () -> {
          histogram.restart(target);
          latest.restart(target);
          tally.restart(target);
          unguarded.restart(target);
          if (tally.get(RECORDED) == 0) {
            pairs.reset();
          }
          slowSamples.numbers().restart();
        },
        () -> {
          histogram.loadBins(target);
          groups.attach(target, rule);
          latest.load(target);
          target.enableDigest(SlowSamples.DIGEST);
        });
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (settings.enabled()) {
      PairCountEstimator.Reading before = reading();
      histogram.poll(target);
      latest.poll(target);
      groups.poll(target);
      tally.poll(target);
      unguarded.poll(target);
      pairs.add(before, reading());
      slowSamples.onPoll();
      if (hasDigests) {
        slowSamples.numbers().onSent(tally.lastRead(SLOW));
      }
      sizeAdvisor.update(tally.get(RECORDED), tally.get(TABLE_FULL) + tally.get(REPLACED));
    }
  }

  @Override
  public void onDigest(Digest digest) {
    // Digests that were already in transit can still arrive after RTT measurement is disabled.
    if (settings.enabled() && digest.name().equals(SlowSamples.DIGEST)) {
      slowSamples.add(digest.members(), nanosPerTick);
    }
  }

  @Override
  public List<Kept> kept() {
    return Stream.of(
            histogram.kept(), List.of(tally, pairs, unguarded.kept()), latest.kept(), groups.kept())
        .flatMap(List::stream)
        .toList();
  }

  @Override
  public void takeOver(Measurement replaced) {
    if (replaced instanceof RttMeasurement old
        && settings.slowThreshold().equals(old.settings.slowThreshold())) {
      slowSamples.takeOver(old.slowSamples);
    }
  }

  @Override
  public void reportTo(Consumer<Event> sink) {
    slowSamples.reportTo(sink);
  }

  @Override
  public Report report() {
    if (!settings.enabled()) {
      return Report.disabled(NAME);
    }
    Distribution plain = histogram.distribution();
    double[] squares = latest.squaresOf(plain);
    Distribution distribution = plain.withSquares(squares);
    // The registers are not read at the same instant, so this difference could otherwise decrease.
    samples = Math.max(samples, Math.round(plain.count()) - latest.standIns());
    Document slow =
        Document.EMPTY
            .with("threshold_seconds", slowThresholdNanos / 1e9)
            .with("samples", tally.count(SLOW));
    // Without digests the list of prefixes is left out, because an empty list would claim that
    // nothing is slow.
    Report prefixes = new Report("prefixes", Document.EMPTY, List.of(), List.of());
    if (hasDigests) {
      slow =
          slow.with("reports_received", slowSamples.numbers().received())
              .with("reports_lost", slowSamples.numbers().lost())
              .withAll(slowSamples.latest(nanosPerTick));
      prefixes = slowSamples.byPrefix();
    }
    Document document =
        Document.EMPTY
            .with("samples", samples)
            .with("stand_ins", latest.standIns())
            .withAll(pairs.describe(plain.count()))
            .withAll(distribution.summary())
            .with("implausible_samples", tally.count(IMPLAUSIBLE))
            .with("segments", RttMetrics.describeSegments(tally::count))
            .with("reclaimed_records", latest.reclaimed())
            .with("slow", slow)
            .with("groups", groups.describe(plain, squares))
            .withAll(prefixes.document())
            .withAll(distribution.histogram());
    Series series = RttMetrics.series(samples, distribution);
    return new Report(
        NAME,
        document,
        Stream.of(metrics(plain), latest.metrics(), groups.metrics(), prefixes.metrics())
            .flatMap(List::stream)
            .toList(),
        Stream.concat(Stream.of(series), groups.series().stream()).toList(),
        prefixes.listing());
  }

  @Override
  public Document status() {
    return Document.EMPTY.with("slas", groups.slaStatus());
  }

  @Override
  public List<Sizing> sizing() {
    return Stream.concat(sizeAdvisor.sizing().stream(), slowSamples.sizing().stream()).toList();
  }

  private PairCountEstimator.Reading reading() {
    Distribution all = histogram.distribution();
    double[] squares = latest.squaresOf(all);
    return new PairCountEstimator.Reading(
        tally.get(RECORDED)
            + tally.get(TABLE_FULL)
            + tally.get(REPLACED)
            + (double) unguarded.countOrZero(0),
        tally.get(RECORDED),
        all.count(),
        squares == null ? all.count() : Arrays.stream(squares).sum());
  }

  private List<Metric> metrics(Distribution timed) {
    List<Metric> metrics =
        RttMetrics.counters(
            pairs.estimate(timed.count()),
            tally::count,
            tally.count(IMPLAUSIBLE),
            tally.count(SLOW));
    if (hasDigests) {
      metrics.add(RttMetrics.slowReportsLost(slowSamples.numbers().lost()));
    }
    return metrics;
  }

  private Rule settingsRule(Switch target) {
    return Rule.settings(
        Map.of(
            "stages", (long) settings.stages(),
            "slots_per_stage", (long) settings.slotsPerStage(),
            "expiry", Provisioning.ticks(target, settings.expiry()),
            "longest", Provisioning.ticks(target, LONGEST),
            "slow_threshold", Provisioning.ticks(target, settings.slowThreshold()),
            "shortest_length", settings.fullSizeOnly() ? settings.fullSizeBytes() : 0L,
            "replace_oldest",
                Provisioning.flag(settings.whenFull() == RttSettings.WhenFull.REPLACE_OLDEST)));
  }
}
