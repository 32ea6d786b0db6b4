package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;

/**
 * Finds DNS servers that answer with SERVFAIL or REFUSED. NXDOMAIN counts as an ordinary answer.
 */
@Internal
public final class DnsFailureRule implements HostRule {
  public static final Counter DNS_FAILURES =
      Counter.column("dns_failures", "DNS answers with the code SERVFAIL or REFUSED.");
  public static final FindingKind KIND =
      FindingKind.of("dns_failure", "DNS failures", new DnsFailureRule(), DNS_FAILURES);

  private static final double TOLERATED_SHARE = 0.2;
  private static final int MIN_EXCESS = 5;

  // A client repeats its queries for one broken name several times at once.
  private static final long MIN_SPAN = SteadyClock.SECOND;

  private static final int SERVFAIL = 2;
  private static final int REFUSED = 5;

  private DnsFailureRule() {}

  /**
   * Reports the response code of a reply, and returns whether it is a failure. The recorder has the
   * DNS server as its source.
   */
  public static boolean reportCode(int code, Host server, long time, Recorder recorder) {
    boolean isFailure = code == SERVFAIL || code == REFUSED;
    if (isFailure) {
      recorder.onSign(new Sign(KIND, server, time).blaming(Blame.SERVER).refusal(code == REFUSED));
    } else {
      recorder.onSuccesses(KIND, server, 1);
    }
    return isFailure;
  }

  @Override
  public boolean isFinding(Signs signs, double excess) {
    return excess >= MIN_EXCESS && signs.span() >= MIN_SPAN;
  }

  @Override
  public double toleratedShare() {
    return TOLERATED_SHARE;
  }

  @Override
  public Document figures(Signs signs) {
    return Document.EMPTY
        .with("servfail", signs.count - signs.refusals)
        .with("refused", signs.refusals)
        .with("answers", signs.trials());
  }

  @Override
  public String sentence(Signs signs, String subject) {
    String code =
        signs.refusals == 0
            ? "SERVFAIL"
            : signs.refusals == signs.count ? "REFUSED" : "SERVFAIL or REFUSED";
    return "%s answered %s with %s"
        .formatted(subject, Phrases.share(signs, "DNS query", "DNS queries"), code);
  }

  @Override
  public String advice(Signs signs, String subject) {
    return 2 * signs.refusals > signs.count
        ? "Check the access list of %s, and whether it allows recursion for these clients."
            .formatted(subject)
        : "Check the logs on %s, its upstream servers and its DNSSEC validation."
            .formatted(subject);
  }
}
