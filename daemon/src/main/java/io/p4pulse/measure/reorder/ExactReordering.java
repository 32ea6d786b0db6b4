package io.p4pulse.measure.reorder;

import com.google.common.collect.Sets;
import io.p4pulse.Internal;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.Retunes;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixList;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.prefix.PrefixTally;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reports reordering from the exact counts of every flow. It is also the reference against which a
 * switch's sampled result is evaluated.
 */
public final class ExactReordering {
  private final ReorderingSettings settings;
  private final int top;
  private final Predicate<Counts> isHeavy;
  private final PrefixTally tally;
  private long packets;
  private long outOfOrder;

  public ExactReordering(ReorderingSettings settings, PrefixSettings prefixes) {
    this(settings, prefixes, WindowClock.still());
  }

  /** The list of prefixes covers a sliding window, which this clock moves. */
  @Internal
  public ExactReordering(ReorderingSettings settings, PrefixSettings prefixes, WindowClock clock) {
    this.settings = settings;
    top = prefixes.top();
    isHeavy = HeavyPrefixes.test(settings.heavyPackets(), settings.threshold());
    tally = new PrefixTally(prefixes, clock, isHeavy);
  }

  /** Creates the event that reports a prefix's packets and out-of-order packets to a sink. */
  @Internal
  public static Event prefixReport(Network prefix, long packets, long outOfOrder) {
    return Event.now(
        "prefix_report",
        () ->
            Document.EMPTY
                .with("prefix", prefix.text())
                .with("packets", packets)
                .with("out_of_order", outOfOrder));
  }

  /**
   * Continues from another instance's totals, and also from its counts by prefix if those are
   * compatible.
   */
  @Internal
  public void takeOver(ExactReordering old) {
    packets = old.packets;
    outOfOrder = old.outOfOrder;
    if (settings.definition() == old.settings.definition()) {
      tally.takeOver(old.tally);
    }
  }

  @Internal
  public List<Sizing> sizing() {
    return tally.sizing();
  }

  public void add(long senderHigh, long senderLow, long flowPackets, long flowOutOfOrder) {
    packets += flowPackets;
    outOfOrder += flowOutOfOrder;
    tally.add(Network.address(senderHigh, senderLow), flowOutOfOrder, flowPackets);
  }

  public boolean hasLostPrefixes() {
    return tally.hasOverflowed();
  }

  /**
   * Builds the report. The argument is the number of flows that were evicted for lack of memory.
   */
  public Report report(long forgottenFlows) {
    HeavyPrefixes heavy = new HeavyPrefixes(tally.matching(isHeavy));
    PrefixList list = heavy.list((prefix, counts) -> ShareInterval.exactly(counts));
    // There are no records and no digests, so the counts of those stay 0.
    NamedCounts counts =
        NamedCounts.of(
            ReorderingMetrics.PREFIX, ReorderingMetrics.COUNTS, packets, packets, outOfOrder);
    Retunes none = new Retunes(ReorderingMeasurement.NAME);
    Document document =
        Document.EMPTY
            .with("method", "exact")
            .with("denominator", "exact")
            .with("definition", settings.definition())
            .with("heavy_prefixes", heavy.size())
            .withAll(counts.describe())
            .with("forgotten_flows", forgottenFlows)
            .with("reports_received", 0L)
            .with("reports_lost", 0L)
            .with("reports_from_scans", 0L)
            .with("stretch", 1)
            .withAll(none.describe())
            .with("tally", tally.describe())
            .withAll(list.all());
    List<Metric> metrics =
        Stream.of(
                heavy.metrics(top),
                counts.metrics(),
                ReorderingMetrics.missedRecords(0, 0),
                tally.metrics("p4pulse_reordering"),
                List.of(none.metric()))
            .flatMap(List::stream)
            .toList();
    return new Report(ReorderingMeasurement.NAME, document, metrics, List.of(), list);
  }

  /**
   * Compares the prefixes that a sampled measurement of the same packets reported with the exact
   * result. The measures of accuracy are those of the thesis that describes the method.
   */
  public Document judge(ReorderingMeasurement sampled) {
    Set<Network> named = sampled.named();
    Set<Network> wanted = tally.matching(isHeavy).keySet();
    // A reordered prefix that has too few packets to be required is still not a false positive.
    long minAllowedPackets = Math.min(settings.minPackets(), settings.heavyPackets());
    Set<Network> allowed =
        tally.matching(HeavyPrefixes.test(minAllowedPackets, settings.threshold())).keySet();
    int found = Sets.intersection(named, wanted).size();
    int falsePositives = Sets.difference(named, allowed).size();
    return Document.EMPTY
        .with("method", sampled.method())
        .with("buckets", sampled.settings().buckets() + sampled.settings().heavyHitters().slots())
        .with("heavy_hitter_slots", sampled.settings().heavyHitters().slots())
        .with("heavy_prefixes", wanted.size())
        .with("named", named.size())
        .with("found", found)
        .with("recall", share(found, wanted.size()))
        .with("precision", share(named.size() - falsePositives, named.size()))
        .with("false_positives", falsePositives)
        .with("false_positive_rate", share(falsePositives, allowed.size()))
        .with("reports_per_packet", share(sampled.reports(), packets));
  }

  private static @Nullable Double share(long part, long whole) {
    return whole == 0 ? null : (double) part / (double) whole;
  }
}
