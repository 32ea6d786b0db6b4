package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.OptionalLong;

/**
 * Detects that the leg to a prefix has risen above its own past. Samples close in time are not
 * independent, so each second counts once, with the median of its first samples.
 */
@Internal
public final class DelayRiseDetector implements Detector {
  public static final FindingKind KIND =
      new FindingKind("delay_rise", DelayRiseDetector::new, List.of());

  private static final float SMALLEST_RISE_SECONDS = 0.003f;
  private static final float SMALLEST_RISE_SHARE = 0.3f;
  // A past whose spread is within this factor is steady, and is trusted sooner.
  private static final float STEADY_SPREAD = 1.25f;
  private static final int SECONDS_OF_STEADY_PAST = 5;
  private static final int SECONDS_OF_ANY_PAST = 16;
  private static final int MAX_SECONDS_OF_PAST = 1200;
  private static final int SCORE_TO_OPEN = 8;
  private static final long BECOMES_NORMAL_AFTER = 3600 * SteadyClock.SECOND;
  // Of the moving average of the other leg, for each sample.
  private static final double OTHER_LEG_MEMORY = 7.0 / 8;

  /** The two RTTs are of the whole path, in seconds. Each sign is a second with raised samples. */
  private record Rise(long lastSign, long signs, float before, float during) implements Evidence {
    @Override
    public Document figures() {
      return Document.EMPTY
          .with("rtt_before_seconds", Evidence.rounded(before, 3).doubleValue())
          .with("rtt_during_seconds", Evidence.rounded(during, 3).doubleValue())
          .with("seconds_with_samples", signs);
    }

    @Override
    public String sentence() {
      return "the RTT rose from %s ms to %s ms, in %s seconds with samples"
          .formatted(millis(before), millis(during), Evidence.count(signs));
    }

    private static String millis(float seconds) {
      return Evidence.rounded(1000.0 * seconds, 3).toPlainString();
    }
  }

  // Legs, in seconds.
  private final Centroids past = new Centroids(12);
  private final Centroids raised = new Centroids(8);
  private float otherLeg;
  private float previousLeg;

  private int score;
  private long firstRaised;

  // Of the latest problem.
  private boolean isOpen;
  private boolean mayResume;
  private long since;
  private long until;
  private long raisedSince;
  private float before;
  private float during;
  private long seconds;
  private long secondsBeforeResuming;

  private DelayRiseDetector() {}

  @Override
  public void judge(Summary second, long now) {
    LegSamples legs = second.legs;
    if (!legs.isEmpty()) {
      followOtherLeg(legs);
      float leg = legs.median();
      onSecond(leg, legs.firstTime());
      previousLeg = leg;
    }
    boolean isNowNormal = now - raisedSince > BECOMES_NORMAL_AFTER;
    if (isOpen && (now - until > LONGEST_SILENCE || isNowNormal)) {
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

  @Override
  public OptionalLong openSince() {
    return isOpen ? OptionalLong.of(since) : OptionalLong.empty();
  }

  @Override
  public Evidence evidence(long findingSince) {
    return new Rise(until, seconds, before, during);
  }

  private void followOtherLeg(LegSamples legs) {
    if (legs.otherLegs() > 0) {
      double kept = otherLeg == 0 ? 0 : Math.pow(OTHER_LEG_MEMORY, (double) legs.otherLegs());
      otherLeg = (float) (kept * otherLeg + (1 - kept) * legs.meanOtherLeg());
    }
  }

  private void onSecond(float leg, long time) {
    float usual = past.quantile(0.5);
    float top = past.quantile(0.95);
    float rise = Math.max(SMALLEST_RISE_SECONDS, SMALLEST_RISE_SHARE * (usual + otherLeg));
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
      // Raised seconds that led to no finding were chance, and belong to the past.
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
    if (mayResume && firstRaised - until <= RESUMES_WITHIN) {
      secondsBeforeResuming = seconds;
    } else {
      since = firstRaised;
      before = usual + otherLeg;
      secondsBeforeResuming = 0;
    }
    mayResume = true;
  }
}
