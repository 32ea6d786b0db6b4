package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Finds paths on which large packets do not get through. Either a router says so by ICMP, or
 * full-size segments vanish while small packets pass, which is called an MTU black hole.
 */
@Internal
public final class MtuRule implements HostRule {
  public static final Counter MTU_FAILURES =
      Counter.column(
          "mtu_failures",
          "Times that the packets of a TCP connection were too large for the path MTU, as shown by"
              + " an ICMP error or by the loss of only full-size segments.");
  public static final FindingKind KIND =
      FindingKind.of("mtu", "an MTU problem", new MtuRule(), MTU_FAILURES);

  // One ICMP error is how path MTU discovery normally works.
  private static final int MIN_FAILURES = 3;
  private static final long LONG_FAILURE = 5 * SteadyClock.SECOND;

  // The successes are stalls of the same host in which the size of the packets played no part.
  private static final double TOLERATED_SHARE = 0.5;

  private MtuRule() {}

  @Override
  public boolean isFinding(Signs signs, double excess) {
    return excess > 0 && (signs.count >= MIN_FAILURES || signs.longest >= LONG_FAILURE);
  }

  @Override
  public double toleratedShare() {
    return TOLERATED_SHARE;
  }

  @Override
  public Figure figure(Signs signs) {
    return new Figure((double) signs.count, Figure.Unit.COUNT);
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("failures", signs.count)
        .with("icmp_errors", signs.byIcmp)
        .with("longest_seconds", signs.longest == 0 ? null : Phrases.seconds(signs.longest))
        .with(
            isReported(signs) ? "mtu_bytes" : "segment_bytes",
            signs.bytes == 0 ? null : signs.bytes);
  }

  @Override
  public String sentence(Signs signs, String subject) {
    if (isReported(signs)) {
      return "ICMP reported %s that packets to %s are too big%s"
          .formatted(
              Phrases.times(signs.count),
              subject,
              signs.bytes == 0 ? "" : ": the path MTU is " + signs.bytes + " bytes");
    }
    return "Full-size packets between this monitor and %s were lost while small ones passed, in %s"
        .formatted(subject, Phrases.count(signs.count, "connection", "connections"));
  }

  @Override
  public String advice(Signs signs, String subject) {
    return "Check the MTU of the links and tunnels towards %s; let ICMP errors reach the sender, or clamp the TCP MSS."
        .formatted(subject);
  }

  private static boolean isReported(Signs signs) {
    return signs.byIcmp >= signs.count;
  }
}
