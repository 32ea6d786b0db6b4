package io.p4pulse.health;

import io.p4pulse.packet.Headers;
import io.p4pulse.snapshot.Document;

/** Finds single hosts that leave nearly all SYNs or DNS queries unanswered. */
final class UnansweredRule implements HostRule {
  private static final double TOLERATED_SHARE = 0.6;
  private static final int MIN_EXCESS = 3;

  // One connection suffices if its SYN has been retransmitted for this long.
  private static final long LONG_WAIT = 10 * SteadyClock.SECOND;

  // Unused addresses get a steady trickle of single SYNs, so a client must have repeated its
  // request.
  @Override
  public boolean isFinding(Signs signs, double excess) {
    return (excess >= MIN_EXCESS && signs.repeated > 1)
        || (excess > 0 && signs.longest >= LONG_WAIT);
  }

  @Override
  public double toleratedShare() {
    return TOLERATED_SHARE;
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("unanswered", signs.count)
        .with("requests", signs.trials())
        .with("longest_seconds", signs.longest == 0 ? null : Phrases.seconds(signs.longest));
  }

  @Override
  public String sentence(Signs signs, String subject) {
    return "%s to %s went unanswered%s%s"
        .formatted(
            shareOfRequests(signs),
            subject,
            Phrases.onPort(signs),
            signs.longest == 0
                ? " for at least 2 s"
                : ", although a client kept trying for " + Phrases.duration(signs.longest));
  }

  @Override
  public String advice(Signs signs, String subject) {
    return "Check that %s is up, and that no firewall or missing route drops its packets."
        .formatted(subject);
  }

  private static String shareOfRequests(Signs signs) {
    Integer port = signs.ports.value();
    if (port == null) {
      return Phrases.share(
          signs, "connection attempt or DNS query", "connection attempts and DNS queries");
    }
    return port == Headers.DNS_PORT
        ? Phrases.share(signs, "request", "requests")
        : Phrases.share(signs, "connection attempt", "connection attempts");
  }
}
