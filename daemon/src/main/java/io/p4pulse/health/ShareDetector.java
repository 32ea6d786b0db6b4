package io.p4pulse.health;

import java.util.Arrays;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Detects that the share of some event among the trials, such as losses among segments, has risen,
 * and that it has fallen again. Both tests are a cumulative sum of the log-likelihood ratio (Page's
 * CUSUM). A problem began when its sum last rose above 0.
 */
final class ShareDetector {
  private static final double SCORE_TO_OPEN = 12;
  private static final double SCORE_TO_CLOSE = 10;
  // The events of one burst are not independent, so it takes five bursts to open a finding.
  private static final double MAX_SCORE_PER_BURST = 2.5;
  private static final long BURST = SteadyClock.SECOND / 10;
  private static final long MIN_QUIET_TIME = 5 * SteadyClock.SECOND;
  // How late a segment fills a hole does not always distinguish loss from reordering.
  private static final double CONFUSED_SHARE = 0.2;

  /**
   * What to look for.
   *
   * @param events must keep the times of its events
   * @param confusedWith a counter of which a fifth may be mistaken for these events, if any
   * @param cancelledBy a counter of earlier events that have turned out to be false, if any
   * @param healthy a share that is normal
   * @param unhealthy a share that is certainly not normal
   * @param minShare the minimum share that is a problem
   */
  record Test(
      Counter events,
      Counter trials,
      @Nullable Counter confusedWith,
      @Nullable Counter cancelledBy,
      double healthy,
      double unhealthy,
      double minShare) {}

  /** The counts of the latest problem, and the host that accounts for it, if one does. */
  record Share(long lastEvent, long events, long trials, @Nullable Host host) {
    /** Whether it belongs to the finding that began at this time. */
    boolean isSince(long since) {
      return events > 0 && lastEvent >= since;
    }
  }

  private final Majority<Host> hosts = new Majority<>();
  private boolean isOpen;
  private double score;
  private int bursts;
  private long lastBurst;

  // The events and trials since the score last rose above 0.
  private long firstEvent;
  private long lastEvent;
  private long recentEvents;
  private long recentTrials;

  // The times and the counts of the latest problem.
  private long since;
  private long until;
  private long allEvents;
  private long allTrials;

  /** Takes the host of an event in the current second, where that is known. */
  void onEventAt(Host host) {
    hosts.add(host, 1);
  }

  void judge(Test test, Summary second, long now) {
    long events = second.get(test.events());
    if (events == 0 && score == 0 && !isOpen) {
      return;
    }
    long cancelled = test.cancelledBy() == null ? 0 : second.get(test.cancelledBy());
    if (events > cancelled) {
      // The events that are cancelled within their own second are its earlier ones.
      long[] times = second.timesOf(test.events());
      noteEvents(
          Arrays.copyOfRange(times, (int) Math.min(cancelled, times.length - 1), times.length));
    }
    // A sample of the trials may have missed the events.
    long trials = Math.max(events, second.get(test.trials()));
    long added = Math.max(-recentEvents - (isOpen ? allEvents - 1 : 0), events - cancelled);
    long others = trials - Math.max(0, added);
    recentEvents += added;
    recentTrials += trials;
    if (isOpen) {
      lookForEnd(test, added, others, now);
    } else {
      Counter confused = test.confusedWith();
      double mistaken = confused == null ? 0 : CONFUSED_SHARE * (double) second.get(confused);
      lookForStart(
          test, logLikelihoodRatio(test, (double) added - mistaken, others, test.unhealthy()));
    }
    if (score == 0 && !isOpen && now - until > Detector.RESUMES_WITHIN) {
      hosts.clear();
    }
  }

  OptionalLong openSince() {
    return isOpen ? OptionalLong.of(since) : OptionalLong.empty();
  }

  Share share() {
    return new Share(until, allEvents, allTrials, hosts.value());
  }

  private void noteEvents(long[] times) {
    if (score == 0 || (!isOpen && times[0] - lastEvent > Detector.MAX_SILENCE)) {
      forgetRecent();
      firstEvent = times[0];
    }
    firstEvent = Math.min(firstEvent, times[0]);
    lastEvent = Math.max(lastEvent, times[times.length - 1]);
    for (long time : times) {
      if (Math.abs(time - lastBurst) >= BURST) {
        bursts++;
        lastBurst = time;
      }
    }
  }

  private static double logLikelihoodRatio(
      Test test, double events, long others, double unhealthy) {
    return events * Math.log(unhealthy / test.healthy())
        + (double) others * Math.log((1 - unhealthy) / (1 - test.healthy()));
  }

  private void lookForStart(Test test, double gain) {
    score = Math.max(0, Math.min(MAX_SCORE_PER_BURST * bursts, score + gain));
    if (score >= SCORE_TO_OPEN
        && (double) recentEvents >= test.minShare() * (double) recentTrials) {
      if (allEvents == 0 || firstEvent - until > Detector.RESUMES_WITHIN) {
        since = firstEvent;
        allEvents = 0;
        allTrials = 0;
      }
      isOpen = true;
      keepRecent();
    }
  }

  private void lookForEnd(Test test, long events, long others, long now) {
    double seen =
        Math.min(0.9, Math.max(test.unhealthy(), (double) allEvents / (double) allTrials));
    score =
        Math.min(
            2 * SCORE_TO_CLOSE, score - logLikelihoodRatio(test, (double) events, others, seen));
    if (score <= 0 && events > 0) {
      keepRecent();
    } else if ((score >= SCORE_TO_CLOSE && now - until >= MIN_QUIET_TIME)
        || now - lastEvent > Detector.MAX_SILENCE) {
      isOpen = false;
      forgetRecent();
    }
  }

  private void keepRecent() {
    until = lastEvent;
    allEvents += recentEvents;
    allTrials += recentTrials;
    forgetRecent();
  }

  private void forgetRecent() {
    score = 0;
    bursts = 0;
    recentEvents = 0;
    recentTrials = 0;
  }
}
