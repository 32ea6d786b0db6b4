package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/** Finds hosts that reset connections while a request or data is outstanding. */
@Internal
public final class ResetRule implements HostRule {
  public static final Counter RESETS =
      Counter.column(
          "resets", "TCP connections that were reset while a request or data was outstanding.");
  public static final FindingKind KIND =
      FindingKind.of("reset", "reset connections", new ResetRule(), RESETS);

  // Browsers reset some of the downloads that they no longer need.
  private static final double TOLERATED_SHARE = 0.33;
  private static final int MIN_EXCESS = 5;

  private ResetRule() {}

  @Override
  public boolean isFinding(Signs signs, double excess) {
    return excess >= MIN_EXCESS;
  }

  @Override
  public double toleratedShare() {
    return TOLERATED_SHARE;
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("resets", signs.count)
        .with("connections", signs.trials())
        .with("port", signs.ports.value());
  }

  @Override
  public String sentence(Signs signs, String subject) {
    return "%s reset %s%s while a request or data was outstanding"
        .formatted(
            subject, Phrases.share(signs, "connection", "connections"), Phrases.onPort(signs));
  }

  @Override
  public String advice(Signs signs, String subject) {
    return "Check the logs on %s for crashes and timeouts, and any firewall or proxy that may send resets in its name."
        .formatted(subject);
  }
}
