package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;
import java.util.function.Function;

/** One kind of finding. */
@Internal
public final class FindingKind {
  /** Renders an observation. The subject is the text of its host. */
  interface Wording {
    String sentence(Signs signs, String subject);
  }

  /** The kind's name in a sentence, such as "packet loss". */
  final String title;

  /** Makes the detector for one prefix. */
  final Function<DetectorContext, Detector> detector;

  final Wording wording;

  /** The counters that this kind adds to what users see, beyond the common ones. */
  final List<Counter> counters;

  private final String key;

  FindingKind(
      String key,
      String title,
      Function<DetectorContext, Detector> detector,
      Wording wording,
      List<Counter> counters) {
    this.key = key;
    this.title = title;
    this.detector = detector;
    this.wording = wording;
    this.counters = counters;
  }

  /** A kind that a {@link HostDetector} finds by this rule. */
  static FindingKind of(String key, String title, HostRule rule, Counter counter) {
    return new FindingKind(
        key, title, context -> new HostDetector(rule), rule::sentence, List.of(counter));
  }

  /** The kind's name in JSON, text, metrics and the config. */
  public String key() {
    return key;
  }
}
