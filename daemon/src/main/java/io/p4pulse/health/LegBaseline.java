package io.p4pulse.health;

import com.google.common.primitives.Floats;
import java.util.Arrays;
import java.util.OptionalLong;

/**
 * The baseline of one leg, which is the distribution of its past delays, and whether the leg has
 * risen above that. Samples that are close in time are not independent, so each second counts once.
 */
final class LegBaseline {
  /**
   * How far a leg must rise: by at least this many seconds, and by this share of the whole path's
   * RTT.
   */
  record MinRise(float seconds, float share) {}

  // A baseline whose spread is within this factor is steady, and is trusted sooner.
  private static final float STEADY_SPREAD = 1.25f;
  private static final int SECONDS_OF_STEADY_PAST = 5;
  private static final int SECONDS_OF_ANY_PAST = 16;
  private static final int MAX_SECONDS_OF_PAST = 1200;
  private static final int SCORE_TO_OPEN = 8;
  private static final long BECOMES_NORMAL_AFTER = 3600 * SteadyClock.SECOND;
  // The weight that the moving average of the other leg keeps with each new sample.
  private static final double OTHER_LEG_MEMORY = 7.0 / 8;

  /** The two RTTs are of the whole path, in seconds. Each sign is a second with raised samples. */
  record Rise(long lastSign, long signs, float before, float during) {
    static final Rise NONE = new Rise(0, 0, 0, 0);

    /**
     * Returns whichever of the two rises has more signs, in the finding that began at this time.
     */
    Rise orBetter(Rise other, long since) {
      Rise own = lastSign >= since ? this : NONE;
      if (other.lastSign < since) {
        return own;
      }
      Rise better = other.signs > own.signs ? other : own;
      return new Rise(
          Math.max(own.lastSign, other.lastSign), better.signs, better.before, better.during);
    }
  }

  // The distributions of the normal and of the raised legs, in seconds.
  private final Centroids past = new Centroids(12);
  private final Centroids raised = new Centroids(8);
  private float otherLeg;
  private float previousLeg;
  private long previousSecond = Long.MIN_VALUE;

  private int score;
  private long firstRaised;

  // The state of the latest problem.
  private boolean isOpen;
  private boolean mayResume;
  private long since;
  private long until;
  private long raisedSince;
  private float before;
  private float during;
  private long seconds;
  private long secondsBeforeResuming;

  /** Takes the samples of one second, if it has any. */
  void judge(LegSamples legs, MinRise minRise, long now) {
    if (!legs.isEmpty()) {
      followOtherLeg(legs.otherLegs(), legs.otherLegs() == 0 ? 0 : legs.meanOtherLeg());
      onSecond(legs.median(), legs.firstTime(), minRise);
    }
    onTime(now);
  }

  /**
   * Takes a single sample, unless its second has already had one. Returns whether the sample was
   * used.
   */
  boolean judge(MonitorEvent.HostLeg sample, MinRise minRise) {
    if (sample.time() / SteadyClock.SECOND == previousSecond) {
      return false;
    }
    previousSecond = sample.time() / SteadyClock.SECOND;
    followOtherLeg(sample.otherLeg() == 0 ? 0 : 1, (float) sample.otherLeg() / 1e9f);
    onSecond((float) sample.leg() / 1e9f, sample.time(), minRise);
    return true;
  }

  /** Ends a rise that has had no samples for long, or that has become normal. */
  void onTime(long now) {
    boolean isNowNormal = now - raisedSince > BECOMES_NORMAL_AFTER;
    if (isOpen && (now - until > Detector.MAX_SILENCE || isNowNormal)) {
      isOpen = false;
      score = 0;
      if (isNowNormal) {
        mayResume = false;
        past.clear();
        past.addAll(raised.toArray());
      }
      raised.clear();
    }
  }

  /** Whether the baseline has enough samples, and the latest sample was close to it. */
  boolean isUsual() {
    return past.weight() >= SECONDS_OF_STEADY_PAST
        && score == 0
        && previousLeg <= STEADY_SPREAD * past.quantile(0.05);
  }

  boolean hasPast() {
    return past.weight() > 0;
  }

  /** Returns the other leg, followed by the centroids of the baseline. */
  float[] save() {
    return Floats.concat(new float[] {otherLeg}, past.toArray());
  }

  void restore(float[] saved) {
    if (saved.length % 2 == 1) {
      otherLeg = saved[0];
      past.addAll(Arrays.copyOfRange(saved, 1, saved.length));
    }
  }

  OptionalLong openSince() {
    return isOpen ? OptionalLong.of(since) : OptionalLong.empty();
  }

  Rise rise() {
    return new Rise(until, seconds, before, during);
  }

  private void followOtherLeg(long samples, float mean) {
    if (samples > 0) {
      double kept = otherLeg == 0 ? 0 : Math.pow(OTHER_LEG_MEMORY, (double) samples);
      otherLeg = (float) (kept * otherLeg + (1 - kept) * mean);
    }
  }

  private void onSecond(float leg, long time, MinRise minRise) {
    if (leg <= minRise.seconds()) {
      // A leg this short cannot count as raised, whatever the baseline is.
      onNormal(leg);
    } else {
      compareWithPast(leg, time, minRise);
    }
    previousLeg = leg;
  }

  private void compareWithPast(float leg, long time, MinRise minRise) {
    float usual = past.quantile(0.5);
    // In a short baseline, one spike would be the p95, and would hide every later rise.
    float top = past.quantile(Math.max(0.5, Math.min(0.95, 1 - 1.5 / Math.max(1, past.weight()))));
    float rise = Math.max(minRise.seconds(), minRise.share() * (usual + otherLeg));
    boolean isSteady = top + otherLeg <= STEADY_SPREAD * (past.quantile(0.05) + otherLeg);
    if (past.weight() >= (isSteady ? SECONDS_OF_STEADY_PAST : SECONDS_OF_ANY_PAST)
        && leg > Math.max(usual + rise, 1.1f * top)) {
      boolean isLikePrevious = Math.max(leg / previousLeg, previousLeg / leg) <= STEADY_SPREAD;
      onRaised(leg, time, usual, isSteady && score > 0 && isLikePrevious ? 2 : 1);
    } else {
      onNormal(leg);
    }
  }

  private void onNormal(float leg) {
    if (!isOpen) {
      past.add(leg, 1);
    }
    score = Math.max(0, score - 2);
    if (score == 0) {
      // Raised seconds that led to no finding were normal variation, and are added to the baseline.
      if (!isOpen) {
        past.addAll(raised.toArray());
      }
      raised.clear();
      isOpen = false;
    }
    if (past.weight() > MAX_SECONDS_OF_PAST) {
      past.halve();
    }
  }

  private void onRaised(float leg, long time, float usual, int points) {
    firstRaised = score == 0 ? time : firstRaised;
    raised.add(leg, 1);
    score = Math.min(SCORE_TO_OPEN, score + points);
    if (score == SCORE_TO_OPEN && !isOpen) {
      open(usual);
    }
    if (isOpen) {
      until = time;
      during = raised.quantile(0.5) + otherLeg;
      seconds = secondsBeforeResuming + Math.round(raised.weight());
    }
  }

  private void open(float usual) {
    isOpen = true;
    raisedSince = firstRaised;
    if (mayResume && firstRaised - until <= Detector.RESUMES_WITHIN) {
      secondsBeforeResuming = seconds;
    } else {
      since = firstRaised;
      before = usual + otherLeg;
      secondsBeforeResuming = 0;
    }
    mayResume = true;
  }
}
