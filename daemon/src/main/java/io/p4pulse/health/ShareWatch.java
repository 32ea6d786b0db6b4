package io.p4pulse.health;

/**
 * Finds when the share of some event rises, and when it falls again. Each is a cumulative sum of
 * the log-likelihood ratio (Page's CUSUM), so a trouble began where its sum last left 0.
 */
final class ShareWatch extends Watch {
  private static final double TO_OPEN = 12;
  private static final double TO_CLOSE = 10;
  // The events of one burst are not independent, so it takes five bursts to open.
  private static final double MOST_PER_BURST = 2.5;
  private static final long BURST = SECOND / 10;
  private static final long SHORTEST_CALM = 5 * SECOND;

  /**
   * A share that is healthy, and one that is surely not. The sentence takes both counts and the
   * share.
   */
  record Test(double healthy, double troubled, String sentence, double forEvent, double forOther) {
    static final Test LOSS_TOWARDS =
        of(
            0.002,
            0.015,
            "%s of %s segments towards it (%s%%) were lost past the tap and sent again");
    static final Test LOSS_FROM =
        of(
            0.002,
            0.015,
            "%s of %s segments from it (%s%%) were lost before the tap, and came a round trip"
                + " late");
    static final Test REORDERING =
        of(
            0.002,
            0.015,
            "%s of %s segments from it (%s%%) were overtaken, and came too soon to have been sent"
                + " again");
    static final Test UNANSWERED =
        of(0.15, 0.6, "%s of %s SYNs and DNS queries to it (%s%%) went unanswered for 2 s");

    static Test of(double healthy, double troubled, String sentence) {
      return new Test(
          healthy,
          troubled,
          sentence,
          Math.log(troubled / healthy),
          Math.log((1 - troubled) / (1 - healthy)));
    }
  }

  // Of the second at hand.
  long trials;
  long events;

  private final Test test;
  private double evidence;
  private int bursts;
  private long lastBurst;
  private long first;
  private long last;
  // Since the evidence left 0; and of the trouble.
  private long recentEvents;
  private long recentTrials;
  private long allEvents;
  private long allTrials;

  ShareWatch(Test test) {
    this.test = test;
  }

  void onEvent(long time, long weight) {
    if (events == 0 && (evidence == 0 || (!isOpen && time - last > LONGEST_SILENCE))) {
      forgetRecent();
      first = time;
    }
    events += weight;
    first = Math.min(first, time);
    last = Math.max(last, time);
    if (Math.abs(time - lastBurst) >= BURST) {
      bursts++;
      lastBurst = time;
    }
  }

  /** Ends a second. So many of its events may be of another kind, and mistaken. */
  void judge(long now, double mistaken) {
    if (events != 0 || evidence != 0 || isOpen) {
      // A sample of the trials may have missed the events.
      long others = Math.max(0, trials - events);
      recentEvents += events;
      recentTrials += events + others;
      if (isOpen) {
        seekEnd(now, others);
      } else {
        seekStart((events - mistaken) * test.forEvent + others * test.forOther);
      }
    }
    trials = 0;
    events = 0;
  }

  @Override
  long signs() {
    return allEvents;
  }

  @Override
  String summary() {
    return test.sentence.formatted(
        count((double) allEvents),
        count((double) allTrials),
        digits(100.0 * allEvents / allTrials, 2));
  }

  private void seekStart(double gain) {
    evidence = Math.max(0, Math.min(MOST_PER_BURST * bursts, evidence + gain));
    if (evidence >= TO_OPEN) {
      if (allEvents == 0 || first - until > RESUMES_WITHIN) {
        since = first;
        allEvents = 0;
        allTrials = 0;
      }
      isOpen = true;
      keepRecent();
    }
  }

  private void seekEnd(long now, long others) {
    Test seen =
        Test.of(
            test.healthy,
            Math.min(0.9, Math.max(test.troubled, (double) allEvents / allTrials)),
            "");
    evidence = Math.min(2 * TO_CLOSE, evidence - events * seen.forEvent - others * seen.forOther);
    if (evidence <= 0 && events > 0) {
      keepRecent();
    } else if ((evidence >= TO_CLOSE && now - until >= SHORTEST_CALM)
        || now - last > LONGEST_SILENCE) {
      isOpen = false;
      forgetRecent();
    }
  }

  private void keepRecent() {
    until = last;
    allEvents += recentEvents;
    allTrials += recentTrials;
    forgetRecent();
  }

  private void forgetRecent() {
    evidence = 0;
    bursts = 0;
    recentEvents = 0;
    recentTrials = 0;
  }
}
