package io.p4pulse.exact;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.rtt.SlowPrefixes;
import io.p4pulse.packet.Headers;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Times;
import java.util.ArrayList;
import java.util.List;

/** The slow samples: the latest, and all of them by the prefix of the end that acknowledged. */
final class SlowLog {
  private static final int LENGTH = 7;

  private final long threshold;
  private final SlowPrefixes prefixes;
  private final PrefixSums sums;
  private final long[] latest = new long[SlowPrefixes.LATEST * LENGTH];
  private long count;

  SlowLog(ExactSettings settings) {
    threshold = settings.slowThreshold().toNanos();
    prefixes = new SlowPrefixes(settings.prefixes(), WindowClock.still());
    sums =
        new PrefixSums(
            settings.prefixes(),
            (high, low, counts) -> prefixes.add(Network.address(high, low), counts));
  }

  void offer(Headers ack, long nanos) {
    if (nanos > threshold) {
      sums.add(ack.sourceHigh, ack.sourceLow, 1, nanos);
      int at = placeOf(count++);
      latest[at] = ack.destinationHigh;
      latest[at + 1] = ack.destinationLow;
      latest[at + 2] = ack.sourceHigh;
      latest[at + 3] = ack.sourceLow;
      latest[at + 4] = Words.pair(ack.destinationPort, ack.sourcePort);
      latest[at + 5] = nanos;
      latest[at + 6] = ack.time;
    }
  }

  Document describe() {
    List<Document> rows = new ArrayList<>();
    for (long number = count - 1; number >= 0 && rows.size() < SlowPrefixes.LATEST; number--) {
      int at = placeOf(number);
      rows.add(
          SlowPrefixes.sample(
                  Network.address(latest[at], latest[at + 1]),
                  latest[at + 4] >>> 32,
                  Network.address(latest[at + 2], latest[at + 3]),
                  latest[at + 4] & 0xffff,
                  latest[at + 5])
              .with("time", Times.text(latest[at + 6])));
    }
    return Document.EMPTY
        .with("threshold_seconds", threshold / 1e9)
        .with("samples", count)
        .with("reports_received", count)
        .with("reports_lost", 0L)
        .with("latest", rows);
  }

  Report byPrefix() {
    sums.flush();
    return prefixes.report();
  }

  private static int placeOf(long number) {
    return (int) (number % SlowPrefixes.LATEST) * LENGTH;
  }
}
