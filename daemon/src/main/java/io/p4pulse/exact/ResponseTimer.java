package io.p4pulse.exact;

/**
 * Measures the leg to a server whose ACKs come with its responses. The time to such a response is
 * the leg plus the server's own work, so it is taken for the leg only if the server has been quick
 * before, and if several responses in a row take the same time. Times are in nanoseconds.
 */
final class ResponseTimer {
  private static final long MILLISECOND = 1_000_000;
  private static final int SAMPLES_TO_RAISE = 4;

  // A host sends a pure ACK if it has no response ready after this long. Some hosts wait five times
  // longer.
  private static final long ACK_TIMER = 45 * MILLISECOND;
  private static final long LONGEST_ACK_TIMER = 250 * MILLISECOND;

  private boolean wasQuick;
  private int highSamples;
  private long candidate;

  /** Whether the server has been answering at once, so that a late ACK points to the network. */
  boolean wasQuick() {
    return wasQuick;
  }

  /**
   * Returns the sample of the leg that this response gives, or 0 if it gives none.
   *
   * @param leg 0 if it is unknown
   * @param oneWayRise see {@link SenderClock#rise}
   */
  long judge(long sample, long leg, long oneWayRise) {
    if (isCloseTo(sample, leg)) {
      wasQuick = true;
      highSamples = 0;
      return sample;
    }
    if (highSamples == 0 || Math.abs(sample - candidate) > candidate / 8 + MILLISECOND) {
      highSamples = 0;
      candidate = sample;
    }
    candidate = Math.min(candidate, sample);
    highSamples = Math.min(SAMPLES_TO_RAISE, highSamples + 1);
    boolean isLeg =
        leg == 0
            ? candidate < LONGEST_ACK_TIMER
            : wasQuick && isRiseOfPath(candidate - leg, oneWayRise);
    return highSamples == SAMPLES_TO_RAISE && isLeg ? candidate : 0;
  }

  /** Whether a response that took this long came at once. */
  static boolean isCloseTo(long sample, long leg) {
    return leg != 0 && sample <= leg + leg / 8 + MILLISECOND;
  }

  private static boolean isRiseOfPath(long rise, long oneWayRise) {
    return oneWayRise == SenderClock.UNKNOWN
        ? rise > ACK_TIMER
        : rise > LONGEST_ACK_TIMER || 4 * oneWayRise >= rise;
  }
}
