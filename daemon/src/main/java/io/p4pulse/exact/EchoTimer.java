package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import java.util.Arrays;

/**
 * Measures the leg to a sender of data from TCP timestamps, which is the only way during a
 * download.
 *
 * <p>The timer records the TCP timestamp of ACKs, and when they pass the tap towards the sender. A
 * segment that echoes such a timestamp was sent after that ACK had arrived, and before the next ACK
 * had arrived. So the leg lies between two bounds. They are close together while ACKs are frequent.
 * When they are far apart, the sender may have been waiting for data to send, and the estimate only
 * follows the {@link SenderClock} between them. Times are in nanoseconds.
 */
final class EchoTimer {
  private static final int MAX_NOTED = 48;
  private static final int PAIRS_PER_LEG = 10;

  // A lost ACK makes the lower bound too high, so it takes several samples in a row to raise the
  // leg.
  private static final int SAMPLES_TO_RAISE = 3;
  private static final int SAMPLES_TO_LOWER = 8;

  final SenderClock clock = new SenderClock();

  /** Whether the sender's previous segment was full-size. */
  boolean wasFullSize;

  // The noted ACKs, oldest first.
  private int[] timestamps = new int[4];
  private long[] times = new long[timestamps.length];
  private int noted;

  private long riseInLeg;
  private long minLeg = Long.MAX_VALUE;
  private int highSamples;
  private long leastHighSample;
  private long highSampleTime;
  private int looseSamples;
  private long highestLowerBound;
  private boolean wasLow;

  /** Takes a pure ACK that goes to the sender. The leg is 0 if it is unknown. */
  void onAck(int timestamp, long time, long leg) {
    if (noted > 0 && after(timestamps[noted - 1], timestamp)) {
      // The previous timestamp was an outlier, so it is discarded.
      noted--;
    }
    // The ACKs are noted in pairs, because the second of a pair gives the first its lower bound.
    if ((noted > 0 && !after(timestamp, timestamps[noted - 1]))
        || (noted > 1 && time - times[noted - 2] < leg / PAIRS_PER_LEG)) {
      return;
    }
    if (noted == timestamps.length) {
      makeRoom();
    }
    timestamps[noted] = timestamp;
    times[noted++] = time;
  }

  /** Takes a leg that was measured in another way. */
  void onLeg(long leg) {
    riseInLeg = Math.max(0, clock.rise());
    minLeg = Math.min(minLeg, leg);
    highSamples = 0;
  }

  /**
   * Takes the echoed timestamp of a segment from the sender. Returns a sample of the leg, or 0 if
   * the echo gives none.
   */
  long onEcho(int echo, long time, long leg) {
    int echoed = 0;
    while (echoed < noted && !after(timestamps[echoed], echo)) {
      echoed++;
    }
    if (echoed == 0) {
      return 0;
    }
    long upper = Math.max(1, time - times[echoed - 1]);
    long lower = echoed < noted ? time - times[echoed] : 0;
    noted -= echoed;
    System.arraycopy(timestamps, echoed, timestamps, 0, noted);
    System.arraycopy(times, echoed, times, 0, noted);
    long sample = upper > DelayHistogram.LONGEST_RTT ? 0 : estimate(lower, upper, leg, time);
    if (sample != 0) {
      onLeg(sample);
    }
    return sample;
  }

  private long estimate(long lower, long upper, long leg, long time) {
    if (clock.rise() > upper) {
      clock.forget();
      riseInLeg = 0;
    }
    long expected =
        leg == 0 ? 0 : Math.max(Math.min(leg, minLeg), leg + Math.max(0, clock.rise()) - riseInLeg);
    // A single forged or stray echo must not lower the leg by much.
    boolean isFirstLow = upper < expected / 2 && !wasLow;
    wasLow = upper < expected / 2;
    if (isFirstLow) {
      return 0;
    }
    boolean isNearExpected = upper <= expected + expected / 4;
    // A sender whose previous segment was full-size has been waiting for the ACK, and not for data.
    boolean isTight =
        upper - lower <= upper / (wasFullSize && upper > expected + expected / 2 ? 3 : 8);
    if (isTight) {
      looseSamples = 0;
      return isNearExpected ? upper : onHighSample(upper, time);
    }
    // With no leg to start from, the bounds must be fairly close.
    if (lower > expected && (leg != 0 || 4 * lower >= 3 * upper)) {
      looseSamples = 0;
      return isNearExpected ? lower : onHighSample(lower, time);
    }
    if (highSamples > 0 && time - highSampleTime < upper / 4) {
      // The rest of a burst does not contradict its start.
      return 0;
    }
    highSamples = 0;
    return clock.rise() != SenderClock.UNKNOWN || isNearExpected
        ? withinLooseBounds(lower, upper, expected)
        : 0;
  }

  // After a spike, the estimate would otherwise stay at upper bounds that include the sender's
  // waits.
  private long withinLooseBounds(long lower, long upper, long expected) {
    highestLowerBound = looseSamples == 0 ? lower : Math.max(highestLowerBound, lower);
    long estimate = Math.min(upper, expected);
    if (++looseSamples < SAMPLES_TO_LOWER) {
      return estimate;
    }
    looseSamples = 0;
    return wasFullSize || 2 * highestLowerBound < estimate
        ? estimate
        : Math.min(estimate, Math.max(highestLowerBound, minLeg + Math.max(0, clock.rise())));
  }

  private long onHighSample(long sample, long time) {
    highSampleTime = time;
    leastHighSample = highSamples == 0 ? sample : Math.min(leastHighSample, sample);
    return ++highSamples < SAMPLES_TO_RAISE ? 0 : leastHighSample;
  }

  // When the list is full, every second ACK is dropped. The bounds are then wider, but still
  // correct.
  private void makeRoom() {
    if (noted < MAX_NOTED) {
      timestamps = Arrays.copyOf(timestamps, Math.min(MAX_NOTED, 4 * noted));
      times = Arrays.copyOf(times, timestamps.length);
      return;
    }
    noted /= 2;
    for (int i = 0; i < noted; i++) {
      timestamps[i] = timestamps[2 * i];
      times[i] = times[2 * i];
    }
  }
}
