package io.p4pulse.health;

import io.p4pulse.snapshot.Document;

/** How a {@link HostDetector} judges and describes the signs of one kind of problem. */
interface HostRule {
  /**
   * Whether these signs are enough for a finding.
   *
   * @param excess by how many occurrences they exceed the {@link #toleratedShare}
   */
  boolean isFinding(Signs signs, double excess);

  /** The share of requests or connections that may have the problem on a healthy host. */
  default double toleratedShare() {
    return 0;
  }

  /**
   * The problem has ended when it has shown no sign for this many nanoseconds, and no occurrence is
   * ongoing.
   */
  default long quietTimeToEnd() {
    return Detector.MAX_SILENCE;
  }

  Document figures(Signs signs);

  default Figure figure(Signs signs) {
    return Figure.share(signs.count, signs.trials());
  }

  /**
   * Describes the problem, without a full stop. The subject is the text of a host or of a prefix.
   */
  String sentence(Signs signs, String subject);

  /** What to check next, as one sentence. */
  String advice(Signs signs, String subject);
}
