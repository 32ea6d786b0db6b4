package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Finds servers that take long to begin their responses. The round trip to the server is not
 * counted.
 */
@Internal
public final class SlowServerRule implements HostRule {
  public static final Counter SLOW_RESPONSES =
      Counter.column(
          "slow_responses",
          "Responses over TCP for which the server took longer than findings.min_response_time, not"
              + " counting the network RTT.");
  public static final FindingKind KIND =
      FindingKind.of("slow_server", "a slow server", new SlowServerRule(), SLOW_RESPONSES);

  // The quick steps of a TLS handshake count as responses too.
  private static final double TOLERATED_SHARE = 0.2;
  private static final int MIN_EXCESS = 4;

  // Fewer responses suffice if each of them took this long.
  private static final long VERY_SLOW = 3 * SteadyClock.SECOND;

  private SlowServerRule() {}

  @Override
  public boolean isFinding(Signs signs, double excess) {
    return excess >= MIN_EXCESS || (excess > 1 && signs.meanDuration() >= VERY_SLOW);
  }

  @Override
  public double toleratedShare() {
    return TOLERATED_SHARE;
  }

  @Override
  public Figure figure(Signs signs) {
    return Figure.duration(signs.meanDuration());
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("slow_responses", signs.count)
        .with("responses", signs.trials())
        .with("mean_seconds", Phrases.seconds(signs.meanDuration()))
        .with("longest_seconds", Phrases.seconds(signs.longest));
  }

  @Override
  public String sentence(Signs signs, String subject) {
    return "%s kept %s%s waiting for %s%s, not counting the network%s"
        .formatted(
            subject,
            Phrases.share(signs, "request", "requests"),
            Phrases.onPort(signs),
            Phrases.duration(signs.meanDuration()),
            signs.count == 1 ? "" : " on average",
            signs.weak == signs.count ? "; this may be long polling" : "");
  }

  @Override
  public String advice(Signs signs, String subject) {
    return "The requests reached %s in time, so check its application, its load and the services that it calls."
        .formatted(subject);
  }
}
