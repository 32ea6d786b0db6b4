package io.p4pulse.health;

import io.p4pulse.Internal;

/**
 * Estimates a leg: the round trip from the tap to one end, without that end's own delays, such as
 * delayed ACKs. Any sample is the leg plus such a delay, so a high sample counts only when several
 * in a row agree.
 */
@Internal
public final class LegEstimator {
  private static final long MS = 1_000_000;
  private static final int SCORE_TO_ACCEPT = 12;
  // The ranges of what delayed-ACK timers add, in milliseconds.
  private static final int[] ACK_TIMERS = {37, 50, 95, 110, 190, 235};

  /** How long the end may have held an ACK back. */
  public enum AckKind {
    /** Not at all: a SYN-ACK, or the ACK of one. */
    HANDSHAKE,
    /** Briefly: it covers several segments, or more data followed at once. */
    PROMPT,
    /** For a delayed-ACK timer: it answers a lone segment. */
    LONE_SEGMENT,
    /** For any time: it came with data or a FIN. */
    PIGGYBACKED
  }

  long leg;

  /** A higher leg that the latest samples suggest, and how sure that is. */
  long candidate;

  int score;

  /** The leg in nanoseconds, or 0 if it is unknown. */
  public long leg() {
    return leg;
  }

  /** Takes a leg that was measured in another way. */
  public void set(long measured) {
    accept(measured, measured);
  }

  /** Forgets all samples. */
  public void clear() {
    leg = 0;
    candidate = 0;
    score = 0;
  }

  /** Judges a sample. Returns the leg that it indicates, or 0 if the sample is not accepted. */
  public long judge(long sample, AckKind kind) {
    if (kind == AckKind.HANDSHAKE || sample < leg) {
      return accept(sample, sample);
    }
    long slack =
        kind == AckKind.PROMPT
            ? leg / 2 + 10 * MS
            : kind == AckKind.LONE_SEGMENT ? Math.min(25 * MS, leg / 4 + MS) : leg / 16;
    if (leg != 0 && sample <= leg + slack) {
      return accept(leg + (sample - leg) / 8, sample);
    }
    return kind == AckKind.PIGGYBACKED ? 0 : judgeHighSample(sample, kind == AckKind.PROMPT);
  }

  private long judgeHighSample(long sample, boolean isPrompt) {
    boolean mustAgree = leg != 0 && !isPrompt;
    if (score == 0 || (mustAgree && Math.abs(sample - candidate) > candidate / 4 + MS)) {
      score = 0;
      candidate = sample;
    }
    candidate = Math.min(candidate, sample);
    if (leg != 0 && looksLikeAckTimer(candidate - leg, leg / 8)) {
      score += isPrompt ? SCORE_TO_ACCEPT / 6 : 0;
    } else {
      score += mustAgree ? SCORE_TO_ACCEPT / 4 : SCORE_TO_ACCEPT / 3;
    }
    return score >= SCORE_TO_ACCEPT ? accept(candidate, candidate) : 0;
  }

  private long accept(long newLeg, long sample) {
    leg = newLeg;
    score = 0;
    return sample;
  }

  private static boolean looksLikeAckTimer(long excess, long margin) {
    for (int at = 0; at < ACK_TIMERS.length; at += 2) {
      if (excess >= ACK_TIMERS[at] * MS - margin && excess <= ACK_TIMERS[at + 1] * MS + margin) {
        return true;
      }
    }
    return false;
  }
}
