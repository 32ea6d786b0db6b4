package io.p4pulse.health;

/**
 * The round trip from the tap to one end, without that end's waits. Any sample is the leg plus a
 * wait, so a high one counts only when several in a row agree.
 */
public final class Legs {
  /** The words that one leg takes in its caller's array. They start as 0. */
  public static final int WORDS = 5;

  private static final int LEG = 0;
  private static final int CANDIDATE = 2;
  private static final int SCORE = 4;
  private static final long MS = 1_000_000;
  private static final int SURE = 12;
  // What delayed ACKs add, from and to, in ms.
  private static final int[] TIMERS = {37, 50, 95, 110, 190, 235};

  /** How far an ACK may have waited. */
  public enum Ack {
    HANDSHAKE,
    PROMPT,
    LONE,
    RIDING
  }

  private Legs() {}

  /** 0 if it is unknown. */
  public static long of(int[] words, int at) {
    return get(words, at + LEG);
  }

  /** Returns the leg as the sample shows it, or 0 if it shows nothing. */
  public static long judge(int[] words, int at, long sample, Ack ack) {
    long usual = of(words, at);
    long slack =
        switch (ack) {
          case HANDSHAKE -> 0;
          case PROMPT -> usual / 2 + 10 * MS;
          case LONE -> Math.min(25 * MS, usual / 4 + MS);
          case RIDING -> usual / 16;
        };
    if (ack == Ack.HANDSHAKE || sample < usual) {
      return accept(words, at, sample, sample);
    }
    if (usual != 0 && sample <= usual + slack) {
      return accept(words, at, usual + (sample - usual) / 8, sample);
    }
    return ack == Ack.RIDING ? 0 : doubt(words, at, sample, usual, ack == Ack.PROMPT);
  }

  private static long doubt(int[] words, int at, long sample, long usual, boolean isPrompt) {
    long candidate = get(words, at + CANDIDATE);
    boolean mustAgree = usual != 0 && !isPrompt;
    if (words[at + SCORE] == 0
        || (mustAgree && Math.abs(sample - candidate) > candidate / 4 + MS)) {
      words[at + SCORE] = 0;
      candidate = sample;
    }
    candidate = Math.min(candidate, sample);
    set(words, at + CANDIDATE, candidate);
    if (usual != 0 && isTimer(candidate - usual, usual / 8)) {
      words[at + SCORE] += isPrompt ? SURE / 6 : 0;
    } else {
      words[at + SCORE] += mustAgree ? SURE / 4 : SURE / 3;
    }
    return words[at + SCORE] >= SURE ? accept(words, at, candidate, candidate) : 0;
  }

  private static long accept(int[] words, int at, long usual, long sample) {
    set(words, at + LEG, usual);
    words[at + SCORE] = 0;
    return sample;
  }

  private static boolean isTimer(long excess, long margin) {
    for (int at = 0; at < TIMERS.length; at += 2) {
      if (excess >= TIMERS[at] * MS - margin && excess <= TIMERS[at + 1] * MS + margin) {
        return true;
      }
    }
    return false;
  }

  private static long get(int[] words, int at) {
    return (long) words[at] << 32 | Integer.toUnsignedLong(words[at + 1]);
  }

  private static void set(int[] words, int at, long value) {
    words[at] = (int) (value >>> 32);
    words[at + 1] = (int) value;
  }
}
