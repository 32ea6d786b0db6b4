package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The kinds of finding that a source of packets supports, and the counters that belong to them. */
@Internal
public final class Model {
  /** What the digests of every switch support. */
  static final Model SWITCH =
      new Model(
          List.of(
              DelayRiseDetector.KIND,
              LossDetector.KIND,
              ReorderingDetector.KIND,
              UnansweredDetector.KIND));

  static final Model TOFINO =
      new Model(
          Stream.concat(
                  SWITCH.kinds.stream(),
                  Stream.of(RefusedRule.KIND, DnsFailureRule.KIND, ZeroWindowRule.KIND))
              .toList());

  private final List<FindingKind> kinds;
  private final List<Counter> counters;
  private final List<Counter> stored;
  private final List<Counter> columns;

  public Model(List<FindingKind> kinds) {
    this.kinds = kinds.stream().sorted(Comparator.comparing(FindingKind::key)).toList();
    counters =
        Stream.concat(
                Counter.COMMON.stream(),
                this.kinds.stream().flatMap(kind -> kind.counters.stream()))
            .toList();
    stored = Stream.concat(counters.stream(), Counter.OF_LOSS.stream()).toList();
    columns =
        counters.stream().filter(each -> each.visibility == Counter.Visibility.COLUMN).toList();
  }

  /** The counters that tables show, and by which lists can be sorted. */
  public List<Counter> columns() {
    return columns;
  }

  public List<String> columnNames() {
    return columns().stream().map(Counter::name).toList();
  }

  /** The column of this name, if there is one. */
  public Optional<Counter> column(String name) {
    return columns().stream().filter(each -> each.name().equals(name)).findFirst();
  }

  public List<FindingKind> kinds() {
    return kinds;
  }

  /** The counters that the history keeps. */
  public List<Counter> stored() {
    return stored;
  }

  Optional<FindingKind> kind(String key) {
    return kinds.stream().filter(each -> each.key().equals(key)).findFirst();
  }

  /** The counters that users see. */
  List<Counter> counters() {
    return counters;
  }

  /** The index of a kind's detector in the array that {@link #newDetectors} returns, or -1. */
  int indexOf(FindingKind kind) {
    return kinds.indexOf(kind);
  }

  Detector[] newDetectors(DetectorContext context) {
    Detector[] detectors = new Detector[kinds.size()];
    Arrays.setAll(detectors, i -> kinds.get(i).detector.apply(context));
    return detectors;
  }
}
