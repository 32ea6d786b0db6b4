package io.p4pulse.measure.reorder;

import com.google.common.collect.Sets;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixList;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.prefix.PrefixTally;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The reordering of a whole capture from the counts of every flow: the truth about a sample. */
public final class ExactReordering {
  private final ReorderingSettings settings;
  private final Predicate<Counts> isHeavy;
  private final PrefixTally tally;
  private long packets;
  private long outOfOrder;

  public ExactReordering(ReorderingSettings settings, PrefixSettings prefixes) {
    this.settings = settings;
    isHeavy = HeavyPrefixes.test(settings.heavyPackets(), settings.threshold());
    tally = new PrefixTally(prefixes, WindowClock.still(), isHeavy);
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
    PrefixList list = heavy.list((prefix, counts) -> null);
    Document document =
        Document.EMPTY
            .with("method", "exact")
            .with("definition", settings.definition())
            .with("heavy_prefixes", heavy.size())
            .with("packets", packets)
            .with("out_of_order_packets", outOfOrder)
            .with("forgotten_flows", forgottenFlows)
            .with("tally", tally.describe())
            .withAll(list.all());
    return new Report(ReorderingMeasurement.NAME, document, List.of(), List.of(), list);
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
