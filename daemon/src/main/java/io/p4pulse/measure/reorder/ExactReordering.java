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

/** The reordering of a whole capture from the counts of every flow: the truth about a sample. */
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

  /** The list of prefixes covers the window by this clock. */
  @Internal
  public ExactReordering(ReorderingSettings settings, PrefixSettings prefixes, WindowClock clock) {
    this.settings = settings;
    top = prefixes.top();
    isHeavy = HeavyPrefixes.test(settings.heavyPackets(), settings.threshold());
    tally = new PrefixTally(prefixes, clock, isHeavy);
  }

  /** The event that tells a sink about some packets of a prefix. */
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

  /** Goes on from another's totals, and from its prefixes if their counts mean the same. */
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

  /** Takes the number of flows that were dropped for room on the way. */
  public Report report(long forgottenFlows) {
    HeavyPrefixes heavy = new HeavyPrefixes(tally.matching(isHeavy));
    PrefixList list = heavy.list((prefix, counts) -> Share.exactly(counts));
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

  /** Holds what a sample of the same packets named against the truth, by the thesis's measures. */
  public Document judge(ReorderingMeasurement sampled) {
    Set<Network> named = sampled.named();
    Set<Network> wanted = tally.matching(isHeavy).keySet();
    // A reordered prefix that is too small to be wanted is still no mistake.
    long fewestPackets = Math.min(settings.minPackets(), settings.heavyPackets());
    Set<Network> allowed =
        tally.matching(HeavyPrefixes.test(fewestPackets, settings.threshold())).keySet();
    int found = Sets.intersection(named, wanted).size();
    int mistaken = Sets.difference(named, allowed).size();
    return Document.EMPTY
        .with("method", sampled.method())
        .with("buckets", sampled.settings().buckets() + sampled.settings().heavyHitters().slots())
        .with("heavy_hitter_slots", sampled.settings().heavyHitters().slots())
        .with("heavy_prefixes", wanted.size())
        .with("named", named.size())
        .with("found", found)
        .with("recall", share(found, wanted.size()))
        .with("precision", share(named.size() - mistaken, named.size()))
        .with("false_positives", mistaken)
        .with("false_positive_rate", share(mistaken, allowed.size()))
        .with("reports_per_packet", share(sampled.reports(), packets));
  }

  private static @Nullable Double share(long part, long whole) {
    return whole == 0 ? null : (double) part / (double) whole;
  }
}
