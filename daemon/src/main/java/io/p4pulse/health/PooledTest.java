package io.p4pulse.health;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Detects that an event has become more frequent in many prefixes together, although none of them
 * has enough traffic to show it alone. Like a {@link ShareDetector}, the test is a cumulative sum
 * of the log-likelihood ratio, but the contribution of each prefix is capped.
 */
final class PooledTest {
  private static final double SCORE_TO_OPEN = 15;
  private static final double SCORE_TO_CLOSE = 12;
  private static final int MIN_PREFIXES = 6;
  private static final int MAX_EVENTS_PER_PREFIX = 2;
  private static final int MAX_TRIALS_PER_SECOND = 60;
  private static final int MAX_LISTED_PREFIXES = 4096;
  private static final long MAX_SILENCE = 120 * SteadyClock.SECOND;
  private static final long BECOMES_NORMAL_AFTER = 3600 * SteadyClock.SECOND;

  // The shares that the test distinguishes, as multiples of the usual share; and the lower limit of
  // the usual share, as a multiple of the minimum share that is a problem.
  private static final double HEALTHY_FACTOR = 1.3;
  private static final double UNHEALTHY_FACTOR = 2.3;
  private static final double LOWEST_USUAL_SHARE = 1.0 / 20;

  private static final int MIN_SECONDS_OF_PAST = 10;
  private static final double SECONDS_OF_MEMORY = 900;

  /** What is counted, and the minimum share that is a problem. */
  record Subject(
      FindingKind kind,
      Counter events,
      Counter trials,
      @Nullable Counter cancelledBy,
      ToDoubleFunction<FindingSettings> minShare) {}

  /** The evidence of an open problem. The usual share is 0 if it is unknown. */
  record Alarm(
      long since, long lastEvent, long events, long trials, int prefixes, double usualShare) {
    String describe() {
      String share = Figure.share(events, trials).text();
      return usualShare == 0
          ? share
          : share + ", against a usual " + new Figure(usualShare, Figure.Unit.RATIO).text();
    }
  }

  final Subject subject;

  /**
   * The prefixes that have had events since the score last rose above 0, each with its number of
   * seconds with events.
   */
  final Map<Prefix, Integer> affected = new LinkedHashMap<>();

  // A wide pool always has some events, so it is compared with its own past.
  private final boolean learnsUsualShare;
  private double pastEvents;
  private double pastTrials;
  private int pastSeconds;

  private boolean isOpen;
  private double score;
  private long since;
  private long lastEvent;
  private long events;
  private long trials;
  private long secondEvents;
  private long secondVotes;
  private long secondTrials;

  PooledTest(Subject subject, boolean learnsUsualShare) {
    this.subject = subject;
    this.learnsUsualShare = learnsUsualShare;
  }

  /** Takes the current second of one prefix. */
  void add(Prefix prefix) {
    Summary second = prefix.current;
    long cancelled = subject.cancelledBy() == null ? 0 : second.get(subject.cancelledBy());
    secondTrials += Math.min(MAX_TRIALS_PER_SECOND, second.get(subject.trials()));
    // The events of one second are not independent, so they count as one.
    if (second.get(subject.events()) > cancelled) {
      secondEvents++;
      boolean isListed = affected.size() < MAX_LISTED_PREFIXES || affected.containsKey(prefix);
      secondVotes +=
          !isListed || affected.merge(prefix, 1, Integer::sum) <= MAX_EVENTS_PER_PREFIX || isOpen
              ? 1
              : 0;
    }
  }

  /** Call this at the end of each second. */
  void judge(long now, FindingSettings settings) {
    double minShare = subject.minShare().applyAsDouble(settings);
    double usual =
        hasPast()
            ? Math.max(usualShare(), LOWEST_USUAL_SHARE * minShare)
            : (learnsUsualShare ? minShare : minShare / 2);
    double gain =
        (double) secondVotes * Math.log(UNHEALTHY_FACTOR / HEALTHY_FACTOR)
            - (double) secondTrials * usual * (UNHEALTHY_FACTOR - HEALTHY_FACTOR);
    since = score == 0 && !isOpen ? now - SteadyClock.SECOND : since;
    lastEvent = secondEvents > 0 && (!isOpen || gain > 0) ? now : lastEvent;
    events += secondEvents;
    trials += secondTrials;
    if (isOpen) {
      score = Math.max(0, score - gain);
    } else {
      score = Math.max(0, score + gain);
      learn(gain);
    }
    if (!isOpen && score >= SCORE_TO_OPEN && affected.size() >= MIN_PREFIXES) {
      isOpen = true;
      score = 0;
    } else if ((isOpen ? score >= SCORE_TO_CLOSE : score == 0) || now - lastEvent > MAX_SILENCE) {
      reset();
    } else if (isOpen && learnsUsualShare && now - since > BECOMES_NORMAL_AFTER) {
      restore(new float[] {(float) events, (float) trials});
      reset();
    }
    secondEvents = 0;
    secondVotes = 0;
    secondTrials = 0;
  }

  boolean isIdle() {
    return !isOpen && score == 0 && !learnsUsualShare;
  }

  /** Returns the evidence of the current problem, or null if there is none. */
  @Nullable Alarm alarm() {
    return isOpen
        ? new Alarm(
            since,
            lastEvent,
            events,
            Math.max(events, trials),
            affected.size(),
            hasPast() ? usualShare() : 0)
        : null;
  }

  /** Returns the learned baseline, or an empty array if there is none. */
  float[] save() {
    return hasPast() ? new float[] {(float) pastEvents, (float) pastTrials} : new float[0];
  }

  void restore(float[] saved) {
    if (saved.length == 2 && saved[1] > 0) {
      pastEvents = saved[0];
      pastTrials = saved[1];
      pastSeconds = MIN_SECONDS_OF_PAST;
    }
  }

  private boolean hasPast() {
    return learnsUsualShare && pastSeconds >= MIN_SECONDS_OF_PAST;
  }

  // Few events may have occurred by chance, so this is the upper end of the shares that fit the
  // past counts.
  private double usualShare() {
    return (pastEvents + Math.sqrt(pastEvents) + 1) / pastTrials;
  }

  // The baseline is not updated while a problem may be beginning.
  private void learn(double gain) {
    if (secondTrials > 0 && (score < SCORE_TO_OPEN / 4 || gain <= 0)) {
      pastEvents += (double) secondEvents - pastEvents / SECONDS_OF_MEMORY;
      pastTrials += (double) secondTrials - pastTrials / SECONDS_OF_MEMORY;
      pastSeconds = Math.min(MIN_SECONDS_OF_PAST, pastSeconds + 1);
    }
  }

  private void reset() {
    isOpen = false;
    score = 0;
    events = 0;
    trials = 0;
    affected.clear();
  }
}
