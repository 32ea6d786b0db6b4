package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Finds hosts that answer SYNs or DNS queries with a reset, or with ICMP destination unreachable.
 */
@Internal
public final class RefusedRule implements HostRule {
  public static final Counter REFUSED =
      Counter.column(
          "refused",
          "TCP connection attempts (SYNs) and DNS queries that were answered by a TCP reset or by"
              + " ICMP destination unreachable.");
  public static final FindingKind KIND =
      FindingKind.of("refused", "refused connections", new RefusedRule(), REFUSED);

  private static final double TOLERATED_SHARE = 0.25;
  private static final int MIN_EXCESS = 5;

  private RefusedRule() {}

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
        .with("refused", signs.count)
        .with("requests", signs.trials())
        .with("icmp_errors", signs.byIcmp)
        .with("port", signs.ports.value());
  }

  @Override
  public String sentence(Signs signs, String subject) {
    return "%s to %s %s refused%s by %s"
        .formatted(
            Phrases.share(signs, "request", "requests"),
            subject,
            signs.count == 1 ? "was" : "were",
            Phrases.onPort(signs),
            isByIcmp(signs) ? "ICMP unreachable" : "a TCP reset");
  }

  @Override
  public String advice(Signs signs, String subject) {
    return isByIcmp(signs)
        ? "Check that the service on %s is running, and that no firewall or missing route rejects its packets."
            .formatted(subject)
        : "Check that the service on %s is running, and that it listens on this port."
            .formatted(subject);
  }

  private static boolean isByIcmp(Signs signs) {
    return 2 * signs.byIcmp > signs.count;
  }
}
