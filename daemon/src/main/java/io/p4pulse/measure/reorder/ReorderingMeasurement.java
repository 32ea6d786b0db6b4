package io.p4pulse.measure.reorder;

import io.p4pulse.measure.DigestNumbers;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Retunes;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.Totals;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.PrefixList;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.prefix.PrefixTally;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Listing;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Finds the heavily reordered prefixes, from the flow records in the switch's sampling array and
 * heavy-hitter table.
 */
public final class ReorderingMeasurement implements Measurement {
  public static final String NAME = "reordering";

  private static final String DIGEST = "reorder_report_t";
  private static final int DIGEST_MEMBERS = 5;
  private static final String HEAVY_KEY = "reordering.heavy_hitters.slots_per_stage";

  // The cells of the register of counters.
  private static final int PACKETS = 0;
  private static final int COMPARED = 1;
  private static final int REPORTS_SENT = 4;

  private final ReorderingSettings settings;
  private final ReorderingRule rule;
  private final ReportRateLimiter rateLimiter;
  private final Retunes retunes = new Retunes(NAME);
  private final PrefixSettings prefixes;
  private final WindowClock clock;
  private final SuspectPrefixes suspects;
  private final Sketch sketch;
  private final PrefixTally tally;
  private final RecordTracker tracker;
  private final DigestNumbers numbers;
  private final NamedCounts namedCounts =
      new NamedCounts("reordering.tally", ReorderingMetrics.PREFIX, ReorderingMetrics.COUNTS);
  private final Totals counts = namedCounts.totals();
  private int stretch = 1;
  private boolean hasDigests = true;
  private long scannedAt;
  private long packetsAtScan;

  public ReorderingMeasurement(
      ReorderingSettings settings,
      List<Network> localNetworks,
      PrefixSettings prefixes,
      WindowClock clock) {
    this.settings = settings;
    rule = new ReorderingRule(settings, prefixes, settings.isRemoteOnly(localNetworks));
    rateLimiter = new ReportRateLimiter(settings.reportsPerSecond());
    this.prefixes = prefixes;
    this.clock = clock;
    suspects = new SuspectPrefixes(settings, prefixes, clock);
    tally = suspects.tally;
    sketch = suspects.sketch;
    tracker = new RecordTracker(settings, prefixes.window(), tally);
    numbers = new DigestNumbers(clock);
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
    RegisterNeed heavyPrefixes =
        new RegisterNeed("reordering.prefixes", settings.heavyHitters().slots(), HEAVY_KEY);
    return Stream.concat(recordNeeds().stream(), Stream.of(heavyPrefixes, sketch.need())).toList();
  }

  private List<RegisterNeed> recordNeeds() {
    int heavy = settings.enabled() ? settings.heavyHitters().slots() : 0;
    int all = settings.enabled() ? heavy + settings.buckets() : 0;
    List<String> recordRegisters =
        List.of("owners", "marks", "highest_ends", "times", "serials", "packets", "out_of_order");
    return Stream.of(
            RegisterNeed.of(NAME, List.of("weights"), heavy, HEAVY_KEY),
            RegisterNeed.of(
                NAME, List.of("receivers"), FlowRecord.ENDPOINT_CELLS * heavy, HEAVY_KEY),
            RegisterNeed.of(NAME, recordRegisters, all, "reordering.buckets"),
            RegisterNeed.of(
                NAME, List.of("senders"), FlowRecord.ENDPOINT_CELLS * all, "reordering.buckets"))
        .flatMap(List::stream)
        .toList();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    if (!settings.enabled()) {
      Provisioning.switchOff(target, NAME);
      return;
    }
    sketch.find(target);
    tracker.setReportsAnyReordering(sketch.isOn());
    stretch = sketch.isOn() ? rule.thinningIn(target) : rule.stretchIn(target);
    hasDigests = target.whyNoDigests().isEmpty();
    Provisioning.apply(
        target,
        NAME,
        settingsRule(target),
        recordNeeds(),
        () -> {
          counts.restart(target);
          numbers.restart();
          tracker.restart();
          sketch.restart(target);
        },
        () -> {
          sketch.load(target);
          rule.admit(target, sketch.isOn() ? stretch : 1);
          target.enableDigest(DIGEST);
        });
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (!settings.enabled()) {
      return;
    }
    counts.poll(target);
    if (tracker.needsBaseline()) {
      tracker.setBaseline(counts.lastRead(PACKETS) == 0 ? List.of() : scan(target), clock.nanos());
    }
    if (sketch.needsBaseline()) {
      suspects.readSketch(target);
    }
    boolean isDue = clock.isStopped() || clock.nanos() - scannedAt >= settings.interval().toNanos();
    if (isDue && counts.count(PACKETS) != packetsAtScan) {
      long packetsBefore = counts.count(PACKETS);
      List<FlowRecord> records = scan(target);
      counts.poll(target);
      packetsAtScan = packetsBefore;
      scannedAt = clock.nanos();
      tracker.onScan(records, scannedAt, counts.lastRead(REPORTS_SENT), numbers);
      suspects.readSketch(target);
    }
    numbers.onSent(counts.lastRead(REPORTS_SENT));
    if (!Provisioning.isObserved(target)) {
      limitReportRate(target);
    }
  }

  @Override
  public void onDigest(Digest digest) {
    List<BigInteger> members = digest.members();
    if (settings.enabled() && digest.name().equals(DIGEST) && members.size() == DIGEST_MEMBERS) {
      numbers.onReceived(members.get(0).longValue());
      tracker.onDigest(
          members.get(1).longValue(),
          members.get(2),
          members.get(3).longValue(),
          members.get(4).longValue());
    }
  }

  @Override
  public List<Kept> kept() {
    return List.of(counts);
  }

  @Override
  public void takeOver(Measurement replaced) {
    if (replaced instanceof ReorderingMeasurement old) {
      tracker.takeOver(old.tracker);
      if (settings.definition() == old.settings.definition()
          && settings.report() == old.settings.report()
          && settings.wantsSketch() == old.settings.wantsSketch()
          && settings.sketchWidth() == old.settings.sketchWidth()
          && tally.fits(old.tally)) {
        sketch.takeOver(old.sketch);
        tally.takeOver(old.tally);
      }
    }
  }

  @Override
  public void reportTo(Consumer<Event> sink) {
    tracker.onReport(
        (sender, packets, outOfOrder) ->
            sink.accept(
                ExactReordering.prefixReport(prefixes.prefixOf(sender), packets, outOfOrder)));
  }

  @Override
  public Report report() {
    if (!settings.enabled()) {
      return Report.disabled(NAME);
    }
    HeavyPrefixes heavy = new HeavyPrefixes(suspects.named());
    // Scans see only a few of the records. Without digests, finding no prefix therefore does not
    // show that there is none.
    boolean isKnown = hasDigests || heavy.size() > 0;
    Document document =
        Document.EMPTY
            .with("method", method())
            .with("denominator", sketch.isOn() ? "sketch" : "reports")
            .with("definition", settings.definition())
            .with("heavy_prefixes", isKnown ? heavy.size() : null)
            .withAll(namedCounts.describe());
    List<Metric> metrics = new ArrayList<>(isKnown ? heavy.metrics(prefixes.top()) : List.of());
    metrics.addAll(namedCounts.metrics());
    metrics.addAll(ReorderingMetrics.missedRecords(numbers.lost(), tracker.skippedRecords()));
    metrics.addAll(tally.metrics("p4pulse_reordering"));
    metrics.add(retunes.metric());

    PrefixList list =
        heavy.list(suspects.intervals(1 - counts.get(COMPARED) / Math.max(1, counts.get(PACKETS))));
    PrefixList flows = new PrefixList("heavy_flows", tracker.heavyFlows(clock.nanos()));
    Listing listing =
        settings.heavyHitters().enabled()
            ? (limit, prefix) -> list.select(limit, prefix).withAll(flows.select(limit, prefix))
            : list;
    document =
        document
            .with("reports_received", numbers.received())
            .with("reports_lost", numbers.lost())
            .with("reports_from_scans", tracker.scannedReports())
            .with("stretch", stretch)
            .withAll(retunes.describe())
            .with("tally", tally.describe())
            .withAll(listing.select(Integer.MAX_VALUE, null));
    return new Report(NAME, document, metrics, List.of(), listing);
  }

  @Override
  public List<Sizing> sizing() {
    List<Sizing> all = new ArrayList<>(suspects.sizing());
    if (stretch > 1) {
      all.add(
          new Sizing(
              "reordering.reports_per_second",
              true,
              (sketch.isOn()
                      ? "one flow in " + stretch + " is tracked"
                      : "records last " + stretch + " times as long")
                  + " to stay within this limit, so prefixes with little traffic may be missed; "
                  + Sizing.raise(
                      settings.reportsPerSecond(),
                      stretch * settings.reportsPerSecond(),
                      ReorderingSettings.MAX_REPORTS_PER_SECOND)));
    }
    return all;
  }

  ReorderingSettings settings() {
    return settings;
  }

  String method() {
    if (!settings.heavyHitters().enabled()) {
      return "array";
    }
    return settings.buckets() == 0 ? "heavy_hitters" : "hybrid";
  }

  Set<Network> named() {
    return suspects.named().keySet();
  }

  long reports() {
    return counts.count(REPORTS_SENT) + tracker.scannedReports();
  }

  private List<FlowRecord> scan(Switch target) throws SwitchException {
    return FlowRecord.scan(target, settings.heavyHitters().slots(), settings.buckets());
  }

  // Keeps the reports within their rate limit. The records are not cleared, because their counts
  // mean the same however long a record lasts.
  private void limitReportRate(Switch target) throws SwitchException {
    int wanted = rateLimiter.next(stretch, counts.count(REPORTS_SENT), clock.nanos());
    if (wanted != stretch) {
      if (sketch.isOn()) {
        rule.admit(target, wanted);
      } else {
        target.setRules(NAME + ".settings", List.of(rule.stretched(target, wanted, false)));
      }
      stretch = wanted;
      retunes.add(
          (sketch.isOn()
                  ? "tracking one flow in "
                  : "stale_after, max_packets and report_at multiplied by ")
              + stretch
              + ", because the switch sent "
              + rateLimiter.reason());
    }
  }

  private Rule settingsRule(Switch target) throws SwitchException {
    Rule withSketch = rule.stretched(target, 1, true);
    // An observer does not read the sketch, but the switch's controller may have written the rules
    // for one.
    boolean hasSketch =
        sketch.isOn()
            || (Provisioning.isObserved(target)
                && target.readRules(NAME + ".settings").contains(withSketch));
    return hasSketch ? withSketch : rule.stretched(target, stretch, false);
  }
}
