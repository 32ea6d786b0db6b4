package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Finds established connections that make no progress, although they have data to deliver. Each
 * occurrence is one stall of one connection.
 */
@Internal
public final class StallRule implements HostRule {
  public static final Counter STALLS =
      Counter.column(
          "stalls",
          "Times that a TCP connection with data to deliver made no progress for 3 s or more.");
  public static final FindingKind KIND =
      FindingKind.of("stall", "stalled connections", new StallRule(), STALLS);

  private static final int MIN_STALLS = 3;
  private static final long LONG_STALL = 5 * SteadyClock.SECOND;
  private static final long QUIET_TIME_TO_END = 15 * SteadyClock.SECOND;

  private StallRule() {}

  @Override
  public boolean isFinding(Signs signs, double excess) {
    return signs.count >= MIN_STALLS || signs.longest >= LONG_STALL;
  }

  @Override
  public long quietTimeToEnd() {
    return QUIET_TIME_TO_END;
  }

  @Override
  public Figure figure(Signs signs) {
    return Figure.duration(signs.longest);
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("stalls", signs.count)
        .with("longest_seconds", Phrases.seconds(signs.longest));
  }

  @Override
  public String sentence(Signs signs, String subject) {
    return "%s made no progress for %s%s: packets between this monitor and %s did not arrive"
        .formatted(
            Phrases.count(signs.count, "connection", "connections"),
            signs.count == 1 ? "" : "up to ",
            Phrases.duration(signs.longest),
            subject);
  }

  @Override
  public String advice(Signs signs, String subject) {
    return "Check that %s was up, and look for a failed link, a route change or a firewall that has dropped its state."
        .formatted(subject);
  }
}
