package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;

/** Detects that a prefix leaves many SYNs and DNS queries unanswered. A refusal is an answer. */
@Internal
public final class UnansweredDetector extends ShareDetector {
  public static final FindingKind KIND =
      new FindingKind("unanswered", UnansweredDetector::new, List.of());

  private static final Test TEST =
      new Test(
          Counter.UNANSWERED,
          Counter.REQUESTS,
          null,
          0.15,
          0.6,
          "unanswered",
          "requests",
          "%s of %s SYNs and DNS queries to it (%s%%) went unanswered for 2 s");

  private UnansweredDetector() {
    super(TEST);
  }
}
