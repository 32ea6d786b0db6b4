package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Detects that the share of some event among the trials has risen, and that it has fallen again.
 * Each of the two is a cumulative sum of the log-likelihood ratio (Page's CUSUM), so a problem
 * began where its sum last left 0.
 */
@Internal
public class ShareDetector implements Detector {
  private static final double SCORE_TO_OPEN = 12;
  private static final double SCORE_TO_CLOSE = 10;
  // The events of one burst are not independent, so it takes five bursts to open a finding.
  private static final double MAX_SCORE_PER_BURST = 2.5;
  private static final long BURST = SteadyClock.SECOND / 10;
  private static final long SHORTEST_CALM = 5 * SteadyClock.SECOND;
  // Lateness does not always tell loss from reordering.
  private static final double CONFUSED_SHARE = 0.2;

  /**
   * What to look for.
   *
   * @param events must keep the times of its events
   * @param confusedWith a counter of which a fifth may be mistaken for these events, if any
   * @param healthy a share that is normal
   * @param unhealthy a share that is surely not
   * @param eventsName the name of the count of events in the evidence
   * @param sentence a format that takes the events, the trials and the percentage
   */
  public record Test(
      Counter events,
      Counter trials,
      @Nullable Counter confusedWith,
      double healthy,
      double unhealthy,
      String eventsName,
      String trialsName,
      String sentence) {}

  private record ShareEvidence(Test test, long lastSign, long signs, long trials)
      implements Evidence {
    @Override
    public Document figures() {
      return Document.EMPTY.with(test.eventsName(), signs).with(test.trialsName(), trials);
    }

    @Override
    public String sentence() {
      return test.sentence()
          .formatted(
              Evidence.count(signs),
              Evidence.count(trials),
              Evidence.rounded(100.0 * (double) signs / (double) trials, 2).toPlainString());
    }
  }

  private final Test test;
  private boolean isOpen;
  private double score;
  private int bursts;
  private long lastBurst;

  // Of the time since the score left 0.
  private long firstEvent;
  private long lastEvent;
  private long recentEvents;
  private long recentTrials;

  // Of the latest problem.
  private long since;
  private long until;
  private long allEvents;
  private long allTrials;

  public ShareDetector(Test test) {
    this.test = test;
  }

  @Override
  public final void judge(Summary second, long now) {
    long events = second.get(test.events());
    if (events != 0) {
      noteEvents(second.timesOf(test.events()));
    } else if (score == 0 && !isOpen) {
      return;
    }
    // A sample of the trials may have missed the events.
    long others = Math.max(0, second.get(test.trials()) - events);
    recentEvents += events;
    recentTrials += events + others;
    if (isOpen) {
      lookForEnd(events, others, now);
    } else {
      Counter confused = test.confusedWith();
      double mistaken = confused == null ? 0 : CONFUSED_SHARE * (double) second.get(confused);
      lookForStart(logLikelihoodRatio((double) events - mistaken, others, test.unhealthy()));
    }
  }

  @Override
  public final OptionalLong openSince() {
    return isOpen ? OptionalLong.of(since) : OptionalLong.empty();
  }

  @Override
  public final Evidence evidence(long findingSince) {
    return new ShareEvidence(test, until, allEvents, allTrials);
  }

  private void noteEvents(long[] times) {
    if (score == 0 || (!isOpen && times[0] - lastEvent > LONGEST_SILENCE)) {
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

  private double logLikelihoodRatio(double events, long others, double unhealthy) {
    return events * Math.log(unhealthy / test.healthy())
        + (double) others * Math.log((1 - unhealthy) / (1 - test.healthy()));
  }

  private void lookForStart(double gain) {
    score = Math.max(0, Math.min(MAX_SCORE_PER_BURST * bursts, score + gain));
    if (score >= SCORE_TO_OPEN) {
      if (allEvents == 0 || firstEvent - until > RESUMES_WITHIN) {
        since = firstEvent;
        allEvents = 0;
        allTrials = 0;
      }
      isOpen = true;
      keepRecent();
    }
  }

  private void lookForEnd(long events, long others, long now) {
    double seen =
        Math.min(0.9, Math.max(test.unhealthy(), (double) allEvents / (double) allTrials));
    score = Math.min(2 * SCORE_TO_CLOSE, score - logLikelihoodRatio((double) events, others, seen));
    if (score <= 0 && events > 0) {
      keepRecent();
    } else if ((score >= SCORE_TO_CLOSE && now - until >= SHORTEST_CALM)
        || now - lastEvent > LONGEST_SILENCE) {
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
