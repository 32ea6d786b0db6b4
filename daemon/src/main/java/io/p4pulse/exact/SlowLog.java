package io.p4pulse.exact;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.rtt.SlowPrefixes;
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

  /** Takes the ACK that ended a slow sample. */
  void add(Parcel parcel, int ack, long nanos) {
    long[] words = parcel.packets;
    int source = parcel.sourceAt(ack);
    int destination = parcel.destinationAt(ack);
    sums.add(words[source], words[source + 1], 1, nanos);
    int ports =
        Integer.rotateLeft(
            (int) (words[ack + Parcel.PORTS_AND_LENGTH] >>> 32), source < destination ? 0 : 16);
    int at = placeOf(count++);
    latest[at] = words[destination];
    latest[at + 1] = words[destination + 1];
    latest[at + 2] = words[source];
    latest[at + 3] = words[source + 1];
    latest[at + 4] = Words.pair(ports & 0xffff, ports >>> 16);
    latest[at + 5] = nanos;
    latest[at + 6] = words[ack + Parcel.TIME];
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
