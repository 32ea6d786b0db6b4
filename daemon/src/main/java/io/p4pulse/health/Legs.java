package io.p4pulse.health;

/**
 * Estimates the round trip from the tap to one end, with its state in the caller's array.
 *
 * @deprecated p4pulse no longer uses this class. It remains for its callers.
 */
@Deprecated
public final class Legs {
  /** The number of array elements that one leg takes. They must start as 0. */
  public static final int WORDS = 5;

  private static final int CANDIDATE = 2;
  private static final int SCORE = 4;

  /** How long an ACK may have been delayed; see {@link LegEstimator.AckKind}. */
  public enum Ack {
    HANDSHAKE,
    PROMPT,
    LONE,
    RIDING
  }

  private Legs() {}

  /** Returns the leg, or 0 if it is unknown. */
  public static long of(int[] words, int at) {
    return (long) words[at] << 32 | Integer.toUnsignedLong(words[at + 1]);
  }

  /** Judges a sample. Returns the leg that it indicates, or 0 if the sample is not accepted. */
  public static long judge(int[] words, int at, long sample, Ack ack) {
    LegEstimator estimator = new LegEstimator();
    estimator.leg = of(words, at);
    estimator.candidate = of(words, at + CANDIDATE);
    estimator.score = words[at + SCORE];
    long leg =
        estimator.judge(
            sample,
            switch (ack) {
              case HANDSHAKE -> LegEstimator.AckKind.HANDSHAKE;
              case PROMPT -> LegEstimator.AckKind.PROMPT;
              case LONE -> LegEstimator.AckKind.LONE_SEGMENT;
              case RIDING -> LegEstimator.AckKind.PIGGYBACKED;
            });
    store(words, at, estimator.leg);
    store(words, at + CANDIDATE, estimator.candidate);
    words[at + SCORE] = estimator.score;
    return leg;
  }

  private static void store(int[] words, int at, long value) {
    words[at] = (int) (value >>> 32);
    words[at + 1] = (int) value;
  }
}
