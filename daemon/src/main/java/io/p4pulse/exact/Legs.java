package io.p4pulse.exact;

import static io.p4pulse.exact.Side.CANDIDATE;
import static io.p4pulse.exact.Side.LEG;
import static io.p4pulse.exact.Side.SCORE;

/**
 * The round trip from the tap to one end, without that end's waits. Any sample is the leg plus a
 * wait, so a high one counts only when several in a row agree.
 */
final class Legs {
  private static final long MS = 1_000_000;
  private static final int SURE = 12;
  // What delayed ACKs add, from and to, in ms.
  private static final int[] TIMERS = {37, 50, 95, 110, 190, 235};

  /** How far an ACK may have waited. */
  enum Ack {
    HANDSHAKE,
    PROMPT,
    LONE,
    RIDING
  }

  private Legs() {}

  static long of(int[] words, int side) {
    return Words.getLong(words, side + LEG);
  }

  /** Returns the leg as the sample shows it, or 0 if it shows nothing. */
  static long judge(int[] words, int side, long sample, Ack ack) {
    long usual = of(words, side);
    long slack =
        switch (ack) {
          case HANDSHAKE -> 0;
          case PROMPT -> usual / 2 + 10 * MS;
          case LONE -> Math.min(25 * MS, usual / 4 + MS);
          case RIDING -> usual / 16;
        };
    if (ack == Ack.HANDSHAKE || sample < usual) {
      return accept(words, side, sample, sample);
    }
    if (usual != 0 && sample <= usual + slack) {
      return accept(words, side, usual + (sample - usual) / 8, sample);
    }
    return ack == Ack.RIDING ? 0 : doubt(words, side, sample, usual, ack == Ack.PROMPT);
  }

  private static long doubt(int[] words, int side, long sample, long usual, boolean isPrompt) {
    long candidate = Words.getLong(words, side + CANDIDATE);
    boolean mustAgree = usual != 0 && !isPrompt;
    if (words[side + SCORE] == 0
        || (mustAgree && Math.abs(sample - candidate) > candidate / 4 + MS)) {
      words[side + SCORE] = 0;
      candidate = sample;
    }
    candidate = Math.min(candidate, sample);
    Words.setLong(words, side + CANDIDATE, candidate);
    if (usual != 0 && isTimer(candidate - usual, usual / 8)) {
      words[side + SCORE] += isPrompt ? SURE / 6 : 0;
    } else {
      words[side + SCORE] += mustAgree ? SURE / 4 : SURE / 3;
    }
    return words[side + SCORE] >= SURE ? accept(words, side, candidate, candidate) : 0;
  }

  private static long accept(int[] words, int side, long usual, long sample) {
    Words.setLong(words, side + LEG, usual);
    words[side + SCORE] = 0;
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
}
