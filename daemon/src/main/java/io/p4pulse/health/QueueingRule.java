package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Finds busy connections whose RTT stays far above the minimum of its path, which is called
 * bufferbloat. Each sign is a second in which one connection had such an RTT.
 */
@Internal
public final class QueueingRule implements HostRule {
  public static final Counter QUEUED_SECONDS =
      Counter.column(
          "queued_seconds",
          "Seconds in which a busy TCP connection had an RTT far above its minimum because of"
              + " queueing (bufferbloat), summed over all connections.");
  public static final FindingKind KIND =
      FindingKind.of("queueing", "a long queue", new QueueingRule(), QUEUED_SECONDS);

  private static final int MIN_SECONDS = 4;
  private static final long QUIET_TIME_TO_END = 10 * SteadyClock.SECOND;

  private QueueingRule() {}

  @Override
  public boolean isFinding(Signs signs, double excess) {
    return signs.count >= MIN_SECONDS && signs.span() >= MIN_SECONDS * SteadyClock.SECOND;
  }

  @Override
  public long quietTimeToEnd() {
    return QUIET_TIME_TO_END;
  }

  @Override
  public Figure figure(Signs signs) {
    return Figure.duration(signs.meanDuration());
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("rtt_minimum_seconds", Phrases.seconds(signs.meanBaseRtt()))
        .with("rtt_under_load_seconds", Phrases.seconds(signs.meanDuration()))
        .with("queued_seconds", signs.count);
  }

  @Override
  public String sentence(Signs signs, String subject) {
    return "RTT under load was %s, against a minimum of %s: packets wait in a queue between this monitor and %s"
        .formatted(
            Phrases.duration(signs.meanDuration()), Phrases.duration(signs.meanBaseRtt()), subject);
  }

  @Override
  public String advice(Signs signs, String subject) {
    return "Find the link towards %s that is full, and shorten its queue or enable fq_codel there."
        .formatted(subject);
  }
}
