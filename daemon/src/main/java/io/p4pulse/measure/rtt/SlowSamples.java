package io.p4pulse.measure.rtt;

import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.OptionalLong;

/** The latest digests of slow samples, and a count of those that went missing. */
final class SlowSamples {
  static final String DIGEST = "slow_sample_t";

  private static final int KEPT = 100;
  private static final int MEMBERS = 6;

  private final Deque<List<BigInteger>> latest = new ArrayDeque<>();
  private long received;
  private long lost;
  // Unknown at first when the switch was measuring before this agent came.
  private OptionalLong expectedNumber = OptionalLong.empty();

  /** The switch numbers its samples from 1 again. */
  void restart() {
    expectedNumber = OptionalLong.of(1);
  }

  void add(List<BigInteger> members) {
    if (members.size() != MEMBERS) {
      return;
    }
    long number = members.get(0).longValue();
    lost += Math.max(0, number - expectedNumber.orElse(number));
    expectedNumber = OptionalLong.of(number + 1);
    received++;
    latest.addFirst(members);
    if (latest.size() > KEPT) {
      latest.removeLast();
    }
  }

  long received() {
    return received;
  }

  long lost() {
    return lost;
  }

  /** Newest first. */
  List<Document> describe(long nanosPerTick) {
    return latest.stream()
        .map(
            members ->
                Document.EMPTY
                    .with("sender", Network.format(members.get(1)))
                    .with("sender_port", members.get(3).longValue())
                    .with("receiver", Network.format(members.get(2)))
                    .with("receiver_port", members.get(4).longValue())
                    .with("rtt_seconds", members.get(5).doubleValue() * nanosPerTick / 1e9))
        .toList();
  }
}
