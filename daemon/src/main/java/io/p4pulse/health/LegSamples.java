package io.p4pulse.health;

import java.util.Arrays;

/**
 * One second's samples of the leg to a prefix, which is the round trip from the tap to it. Samples
 * close in time are not independent, so only the first few are kept.
 */
final class LegSamples {
  private static final int MAX_KEPT = 5;

  // The earliest samples, in the order of their times: each time, and then its leg.
  private final long[] timesAndLegs = new long[2 * MAX_KEPT];
  private int count;

  // Samples from this time on are too late to be among the earliest.
  private long cutoff = Long.MAX_VALUE;
  private long otherLegSum;
  private long otherLegs;

  /** Adds a sample, in nanoseconds. The leg to the connection's other end is 0 if it is unknown. */
  void add(long time, long leg, long otherLeg) {
    if (time < cutoff) {
      keep(time, leg);
    }
    otherLegSum += otherLeg;
    otherLegs += otherLeg == 0 ? 0 : 1;
  }

  void addAll(LegSamples others) {
    for (int i = 0; i < others.count && others.timeAt(i) < cutoff; i++) {
      keep(others.timeAt(i), others.legAt(i));
    }
    otherLegSum += others.otherLegSum;
    otherLegs += others.otherLegs;
  }

  void clear() {
    count = 0;
    cutoff = Long.MAX_VALUE;
    otherLegSum = 0;
    otherLegs = 0;
  }

  boolean isEmpty() {
    return count == 0;
  }

  long firstTime() {
    return timeAt(0);
  }

  /** In seconds. */
  float median() {
    long[] sorted = new long[count];
    for (int i = 0; i < count; i++) {
      sorted[i] = legAt(i);
    }
    Arrays.sort(sorted);
    return (float) sorted[(count - 1) / 2] / 1e9f;
  }

  /** The number of samples whose other leg was known. */
  long otherLegs() {
    return otherLegs;
  }

  /** In seconds. */
  float meanOtherLeg() {
    return (float) Math.floorDiv(otherLegSum, otherLegs) / 1e9f;
  }

  private void keep(long time, long leg) {
    count = Math.min(MAX_KEPT, count + 1);
    int at = count - 1;
    for (; at > 0 && timeAt(at - 1) > time; at--) {
      set(at, timeAt(at - 1), legAt(at - 1));
    }
    set(at, time, leg);
    cutoff = count == MAX_KEPT ? timeAt(MAX_KEPT - 1) : Long.MAX_VALUE;
  }

  private long timeAt(int index) {
    return timesAndLegs[2 * index];
  }

  private long legAt(int index) {
    return timesAndLegs[2 * index + 1];
  }

  private void set(int index, long time, long leg) {
    timesAndLegs[2 * index] = time;
    timesAndLegs[2 * index + 1] = leg;
  }
}
