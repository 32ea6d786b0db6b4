package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Detects packet loss between the tap and a prefix, in either direction. A segment that the tap
 * sees twice was lost on its way to the prefix. A hole that is filled a round trip later shows a
 * segment that was lost on its way from the prefix.
 */
@Internal
public final class LossDetector implements Detector {
  public static final FindingKind KIND = new FindingKind("loss", LossDetector::new, List.of());

  private static final ShareDetector.Test TOWARDS =
      new ShareDetector.Test(
          Counter.LOST_TOWARDS,
          Counter.SEGMENTS_TOWARDS,
          null,
          0.002,
          0.015,
          "lost_towards",
          "segments_towards",
          "%s of %s segments towards it (%s%%) were lost past the tap and sent again");
  private static final ShareDetector.Test FROM =
      new ShareDetector.Test(
          Counter.LOST_FROM,
          Counter.SEGMENTS_FROM,
          Counter.REORDERED,
          0.002,
          0.015,
          "lost_from",
          "segments_from",
          "%s of %s segments from it (%s%%) were lost before the tap, and came a round trip late");

  private record Directions(List<Evidence> lossy) implements Evidence {
    @Override
    public long lastSign() {
      return lossy.stream().mapToLong(Evidence::lastSign).max().orElse(0);
    }

    @Override
    public long signs() {
      return lossy.stream().mapToLong(Evidence::signs).sum();
    }

    @Override
    public Document figures() {
      return lossy.stream().map(Evidence::figures).reduce(Document.EMPTY, Document::withAll);
    }

    @Override
    public String sentence() {
      return lossy.stream().map(Evidence::sentence).collect(Collectors.joining("; "));
    }
  }

  private final ShareDetector towards = new ShareDetector(TOWARDS);
  private final ShareDetector from = new ShareDetector(FROM);

  private LossDetector() {}

  @Override
  public void judge(Summary second, long now) {
    towards.judge(second, now);
    from.judge(second, now);
  }

  @Override
  public OptionalLong openSince() {
    OptionalLong first = towards.openSince();
    OptionalLong second = from.openSince();
    return first.orElse(Long.MAX_VALUE) <= second.orElse(Long.MAX_VALUE) ? first : second;
  }

  @Override
  public Evidence evidence(long since) {
    return new Directions(
        Stream.of(towards.evidence(since), from.evidence(since))
            .filter(each -> each.signs() > 0 && each.lastSign() >= since)
            .toList());
  }
}
