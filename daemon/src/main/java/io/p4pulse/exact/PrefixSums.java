package io.p4pulse.exact;

import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixSettings;
import java.util.Arrays;

/** Adds up counts by prefix without allocating, and hands them on when it is full. */
final class PrefixSums {
  /** A prefix may come several times. */
  interface Sink {
    void add(long high, long low, Counts counts);
  }

  private static final int SLOTS = 1 << 14;
  private static final int HIGH = 0;
  private static final int LOW = 1;
  private static final int EVENTS = 2;
  private static final int AMOUNT = 3;
  // One more than the peak, so that 0 marks a free slot.
  private static final int PEAK = 4;
  private static final int LENGTH = 5;

  private final PrefixSettings settings;
  private final Sink sink;
  private final long[] words = new long[SLOTS * LENGTH];
  private int size;

  PrefixSums(PrefixSettings settings, Sink sink) {
    this.settings = settings;
    this.sink = sink;
  }

  void add(long addressHigh, long addressLow, long events, long amount) {
    long high = settings.highOf(addressHigh);
    long low = settings.lowOf(addressHigh, addressLow);
    int at = (int) (FlowKey.mix(high, low) & (SLOTS - 1)) * LENGTH;
    while (words[at + PEAK] != 0 && (words[at + LOW] != low || words[at + HIGH] != high)) {
      at = (at + LENGTH) % words.length;
    }
    size += words[at + PEAK] == 0 ? 1 : 0;
    words[at + HIGH] = high;
    words[at + LOW] = low;
    words[at + EVENTS] += events;
    words[at + AMOUNT] += amount;
    words[at + PEAK] = Math.max(words[at + PEAK], amount + 1);
    if (size > SLOTS / 4 * 3 || words[at + AMOUNT] > Long.MAX_VALUE / 2) {
      flush();
    }
  }

  void flush() {
    for (int at = 0; at < words.length; at += LENGTH) {
      if (words[at + PEAK] != 0) {
        sink.add(
            words[at + HIGH],
            words[at + LOW],
            new Counts(words[at + EVENTS], words[at + AMOUNT], words[at + PEAK] - 1));
      }
    }
    Arrays.fill(words, 0);
    size = 0;
  }
}
