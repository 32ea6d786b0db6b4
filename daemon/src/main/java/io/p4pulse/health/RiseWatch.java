package io.p4pulse.health;

import java.util.Arrays;

/**
 * Finds when the leg to a prefix rises above its own past. Samples close in time are not
 * independent, so each second counts once.
 */
final class RiseWatch extends Watch {
  private static final int KEPT = 5;
  private static final float LEAST_RISE = 0.003f;
  private static final float LEAST_SHARE = 0.3f;
  // A past that hardly varies is known sooner.
  private static final float STEADY = 1.25f;
  private static final int STEADY_PAST = 5;
  private static final int ANY_PAST = 16;
  private static final int LONGEST_PAST = 1200;
  private static final int TO_OPEN = 8;
  private static final long NEW_NORMAL = 3600 * SECOND;

  private final float[] samples = new float[KEPT];
  private final Centroids past = new Centroids(12);
  private final Centroids raised = new Centroids(8);
  private int count;
  private long firstTime;
  private float otherLeg;
  private float previous;
  private int evidence;
  private long first;
  // The path's RTT before and in the latest trouble.
  private float before;
  private float during;
  private long seconds;
  // Of the times that this trouble has paused and returned.
  private long earlierSeconds;
  private long raisedSince;
  private boolean mayResume;

  /** In seconds. The other leg is 0 if it is unknown. */
  void onLeg(long time, float leg, float other) {
    firstTime = count == 0 ? time : firstTime;
    otherLeg =
        other == 0 || otherLeg == 0 ? Math.max(other, otherLeg) : otherLeg + (other - otherLeg) / 8;
    if (count < KEPT) {
      samples[count++] = leg;
    }
  }

  /** 0 if it is unknown. */
  float usualLeg() {
    return previous;
  }

  void judge(long now) {
    if (count > 0) {
      Arrays.sort(samples, 0, count);
      float leg = samples[(count - 1) / 2];
      onSecond(leg);
      previous = leg;
      count = 0;
    }
    boolean isNewNormal = now - raisedSince > NEW_NORMAL;
    if (isOpen && (now - until > LONGEST_SILENCE || isNewNormal)) {
      isOpen = false;
      evidence = 0;
      if (isNewNormal) {
        mayResume = false;
        past.clear();
        past.addAll(raised.toArray());
      }
      raised.clear();
    }
  }

  @Override
  long signs() {
    return seconds;
  }

  @Override
  String summary() {
    return "the RTT rose from %s ms to %s ms, in %s seconds with samples"
        .formatted(digits(1000.0 * before, 3), digits(1000.0 * during, 3), count((double) seconds));
  }

  private void onSecond(float leg) {
    float usual = past.quantile(0.5);
    float top = past.quantile(0.95);
    float rise = Math.max(LEAST_RISE, LEAST_SHARE * (usual + otherLeg));
    boolean isSteady = top + otherLeg <= STEADY * (past.quantile(0.05) + otherLeg);
    if (past.weight() >= (isSteady ? STEADY_PAST : ANY_PAST)
        && leg > Math.max(usual + rise, 1.1f * top)) {
      onHigh(
          leg,
          usual,
          isSteady && evidence > 0 && Math.max(leg / previous, previous / leg) <= STEADY);
      return;
    }
    if (!isOpen) {
      past.add(leg, 1);
    }
    evidence = Math.max(0, evidence - 2);
    if (evidence == 0) {
      // What came to nothing was chance, and belongs to the past.
      past.addAll(isOpen ? new float[0] : raised.toArray());
      raised.clear();
      isOpen = false;
    }
    if (past.weight() > LONGEST_PAST) {
      past.halve();
    }
  }

  private void onHigh(float leg, float usual, boolean isAlike) {
    first = evidence == 0 ? firstTime : first;
    raised.add(leg, 1);
    evidence = Math.min(TO_OPEN, evidence + (isAlike ? 2 : 1));
    if (evidence == TO_OPEN && !isOpen) {
      isOpen = true;
      raisedSince = first;
      if (mayResume && first - until <= RESUMES_WITHIN) {
        earlierSeconds = seconds;
      } else {
        since = first;
        before = usual + otherLeg;
        earlierSeconds = 0;
      }
      mayResume = true;
    }
    if (isOpen) {
      until = firstTime;
      during = raised.quantile(0.5) + otherLeg;
      seconds = earlierSeconds + Math.round(raised.weight());
    }
  }
}
