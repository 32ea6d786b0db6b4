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

/** Counts the slow RTT samples by the prefix of the host that sent the ACK. */
public final class SlowPrefixes {
  /** The number of most recent slow samples that are also listed individually. */
  public static final int LATEST = 100;

  final PrefixTally tally;
  private final int top;

  public SlowPrefixes(PrefixSettings settings, WindowClock clock) {
    tally = new PrefixTally(settings, clock, counts -> false);
    top = settings.top();
  }

  /**
   * Adds slow samples. The counts hold their number, and the sum and the maximum of their RTTs in
   * nanoseconds.
   */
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

  /**
   * Reports the prefixes and the state of the table that counts them, both as JSON and as metrics.
   */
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
            "RTT samples above rtt.slow_threshold in the last prefixes.window, for the remote"
                + " prefixes that have the most.",
            Counts::events));
    return new Report(
        "prefixes", list.all().with("tally", tally.describe()), metrics, List.of(), list);
  }

  /** Describes one slow sample. */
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
