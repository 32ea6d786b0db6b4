package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Finds receivers that close their window because their application does not read. Each occurrence
 * lasts until the window opens again.
 */
@Internal
public final class ZeroWindowRule implements HostRule {
  public static final Counter ZERO_WINDOWS =
      Counter.column(
          "zero_windows",
          "Times that a TCP receiver closed its receive window (zero window), which stops the"
              + " sender.");
  public static final FindingKind KIND =
      FindingKind.of("zero_window", "a closed receive window", new ZeroWindowRule(), ZERO_WINDOWS);

  private static final long MIN_CLOSED_TIME = 3 * SteadyClock.SECOND;
  private static final long QUIET_TIME_TO_END = 15 * SteadyClock.SECOND;

  // Brief pauses are ordinary flow control, unless they take up a quarter of the time.
  private static final int MAX_SPAN_PER_CLOSED_TIME = 4;

  private ZeroWindowRule() {}

  @Override
  public boolean isFinding(Signs signs, double excess) {
    return signs.longest >= MIN_CLOSED_TIME
        || (signs.totalDuration >= MIN_CLOSED_TIME
            && MAX_SPAN_PER_CLOSED_TIME * signs.totalDuration >= signs.span());
  }

  @Override
  public long quietTimeToEnd() {
    return QUIET_TIME_TO_END;
  }

  @Override
  public Figure figure(Signs signs) {
    return Figure.duration(signs.totalDuration);
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("zero_windows", signs.count)
        .with("closed_seconds", Phrases.seconds(signs.totalDuration))
        .with("longest_seconds", Phrases.seconds(signs.longest));
  }

  @Override
  public String sentence(Signs signs, String subject) {
    return "%s closed its receive window %s%s"
        .formatted(
            subject,
            Phrases.times(signs.count),
            signs.totalDuration == 0
                ? ""
                : ", which stopped the sender for " + Phrases.duration(signs.totalDuration));
  }

  @Override
  public String advice(Signs signs, String subject) {
    return "Check the application on %s: it reads more slowly than the network delivers."
        .formatted(subject);
  }
}
