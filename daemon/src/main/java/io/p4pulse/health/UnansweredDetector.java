package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;
import java.util.OptionalLong;

/**
 * Detects that a prefix leaves many SYNs and DNS queries unanswered, or that one of its hosts
 * leaves nearly all. A refusal is an answer.
 */
@Internal
public final class UnansweredDetector implements Detector {
  private static final HostRule RULE = new UnansweredRule();

  public static final FindingKind KIND =
      new FindingKind(
          "unanswered",
          "unanswered requests",
          context -> new UnansweredDetector(),
          RULE::sentence,
          List.of());

  private static final ShareDetector.Test TEST =
      new ShareDetector.Test(
          Counter.JUDGED_UNANSWERED, Counter.JUDGED_REQUESTS, null, null, 0.15, 0.6, 0);

  private final ShareDetector ofPrefix = new ShareDetector();
  private final HostDetector ofHosts = new HostDetector(RULE);

  private UnansweredDetector() {}

  @Override
  public void onSign(Sign sign) {
    ofPrefix.onEventAt(sign.host);
    ofHosts.onSign(sign);
  }

  @Override
  public void onSuccesses(Host host, long count) {
    ofHosts.onSuccesses(host, count);
  }

  @Override
  public void judge(Summary second, long now) {
    ofPrefix.judge(TEST, second, now);
    ofHosts.judge(second, now);
  }

  @Override
  public OptionalLong openSince() {
    return Detector.earlier(ofPrefix.openSince(), ofHosts.openSince());
  }

  @Override
  public Evidence evidence(long since) {
    ShareDetector.Share share = ofPrefix.share();
    Evidence ofSigns = ofHosts.evidence(since);
    if (!share.isSince(since)
        || (ofSigns.lastSign() >= since && ofSigns.signs() >= share.events())) {
      return ofSigns;
    }
    Signs sum = new Signs();
    sum.count = share.events();
    sum.successes = share.trials() - share.events();
    sum.last = share.lastEvent();
    if (share.host() != null) {
      sum.hosts.add(share.host(), 1);
    }
    return new SignEvidence(RULE, sum);
  }
}
