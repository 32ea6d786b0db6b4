package io.p4pulse.measure.rtt;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixList;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.prefix.PrefixTally;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** Slow samples, tallied by the prefix of the end that acknowledged. */
public final class SlowPrefixes {
  /** So many samples are also listed one by one. */
  public static final int LATEST = 100;

  final PrefixTally tally;
  private final int top;

  public SlowPrefixes(PrefixSettings settings, WindowClock clock) {
    tally = new PrefixTally(settings, clock, counts -> false);
    top = settings.top();
  }

  /** Takes a number of samples, with the sum and the greatest of their nanoseconds. */
  public void add(BigInteger receiver, Counts counts) {
    tally.add(receiver, counts);
  }

  /** Starts with the counts of another tally, if they fit. */
  @Internal
  public void takeOver(SlowPrefixes old) {
    tally.takeOver(old.tally);
  }

  @Internal
  public List<Sizing> sizing() {
    return tally.sizing();
  }

  /** The prefixes, with the tally's own figures and the metrics of both. */
  public Report report() {
    var ranked =
        PrefixList.worstFirst(
            tally.matching(counts -> true), Comparator.comparingLong(Counts::peak).reversed());
    PrefixList list = PrefixList.of("prefixes", ranked, SlowPrefixes::row);
    List<Metric> metrics = new ArrayList<>(tally.metrics("p4pulse_rtt"));
    metrics.addAll(
        PrefixList.top(
            ranked,
            top,
            "p4pulse_rtt_prefix_slow_samples",
            "Slow samples in the window, for the remote prefixes with the most.",
            Counts::events));
    return new Report(
        "prefixes", list.all().with("tally", tally.describe()), metrics, List.of(), list);
  }

  /** The row of one sample. */
  public static Document sample(
      BigInteger sender, long senderPort, BigInteger receiver, long receiverPort, long nanos) {
    return Document.EMPTY
        .with("sender", Network.format(sender))
        .with("sender_port", senderPort)
        .with("receiver", Network.format(receiver))
        .with("receiver_port", receiverPort)
        .with("rtt_seconds", nanos / 1e9);
  }

  private static Document row(Map.Entry<Network, Counts> entry) {
    Counts counts = entry.getValue();
    return Document.EMPTY
        .with("prefix", entry.getKey().text())
        .with("slow_samples", counts.events())
        .with("mean_seconds", (double) counts.amount() / (double) counts.events() / 1e9)
        .with("max_seconds", counts.peak() / 1e9);
  }
}
