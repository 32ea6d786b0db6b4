package io.p4pulse.measure.rtt;

import io.p4pulse.measure.DigestNumbers;
import io.p4pulse.measure.Network;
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
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The digests of slow samples: the latest, a tally by remote prefix, and the count of the lost. */
final class SlowSamples {
  static final String DIGEST = "slow_sample_t";

  private static final int KEPT = 100;
  // The members of the digest.
  private static final int NUMBER = 0;
  private static final int SENDER = 1;
  private static final int RECEIVER = 2;
  private static final int SENDER_PORT = 3;
  private static final int RECEIVER_PORT = 4;
  private static final int RTT = 5;

  private final Deque<List<BigInteger>> latest = new ArrayDeque<>();
  private final DigestNumbers numbers;
  private final PrefixTally tally;
  private final int top;
  private Consumer<Event> sink = event -> {};

  SlowSamples(PrefixSettings prefixes, WindowClock clock) {
    numbers = new DigestNumbers(clock);
    tally = new PrefixTally(prefixes, clock, counts -> false);
    top = prefixes.top();
  }

  void reportTo(Consumer<Event> given) {
    sink = given;
  }

  void takeOver(SlowSamples old) {
    tally.takeOver(old.tally);
    latest.addAll(old.latest);
  }

  List<Sizing> sizing() {
    return tally.sizing();
  }

  DigestNumbers numbers() {
    return numbers;
  }

  void add(List<BigInteger> members, long nanosPerTick) {
    if (members.size() != RTT + 1) {
      return;
    }
    numbers.onReceived(members.get(NUMBER).longValue());
    tally.add(members.get(RECEIVER), 1, members.get(RTT).longValue() * nanosPerTick);
    sink.accept(Event.now("slow_sample", () -> describe(members, nanosPerTick)));
    latest.addFirst(members);
    if (latest.size() > KEPT) {
      latest.removeLast();
    }
  }

  /** The prefixes, with the tally's own figures and the metrics of both. */
  Report byPrefix() {
    var ranked =
        PrefixList.worstFirst(
            tally.matching(counts -> true), Comparator.comparingLong(Counts::peak).reversed());
    PrefixList list = PrefixList.of("prefixes", ranked, SlowSamples::row);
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

  /** Newest first. */
  Document latest(long nanosPerTick) {
    return Document.EMPTY.withEach(
        "latest", List.copyOf(latest), members -> describe(members, nanosPerTick));
  }

  private static Document describe(List<BigInteger> members, long nanosPerTick) {
    return Document.EMPTY
        .with("sender", Network.format(members.get(SENDER)))
        .with("sender_port", members.get(SENDER_PORT).longValue())
        .with("receiver", Network.format(members.get(RECEIVER)))
        .with("receiver_port", members.get(RECEIVER_PORT).longValue())
        .with("rtt_seconds", members.get(RTT).doubleValue() * nanosPerTick / 1e9);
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
