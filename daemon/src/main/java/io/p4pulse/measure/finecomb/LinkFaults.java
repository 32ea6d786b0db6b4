package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The faults of one link: a count of each kind, and a description of the current and the latest
 * problem.
 */
final class LinkFaults {
  private final Map<SkipReason, Long> skipped = new EnumMap<>(SkipReason.class);
  private @Nullable String problem;
  private @Nullable String lastProblem;

  long repeatedSyncs;
  long lateSyncs;
  long crowdedBuckets;
  long stashOverflows;

  void skip(SkipReason reason, long intervals) {
    skip(reason, intervals, reason.explanation());
  }

  void skip(SkipReason reason, long intervals, String explanation) {
    skipped.merge(reason, intervals, Long::sum);
    setProblem(explanation);
  }

  void setProblem(String explanation) {
    problem = explanation;
    lastProblem = explanation;
  }

  /**
   * Records a fault that has no lasting effect. It becomes the latest problem, but not the current
   * one.
   */
  void setLastProblem(String explanation) {
    lastProblem = explanation;
  }

  void clearProblem() {
    problem = null;
  }

  boolean hasAny() {
    return lastProblem != null;
  }

  boolean hasProblem() {
    return problem != null;
  }

  Map<SkipReason, Long> skipped() {
    return Collections.unmodifiableMap(skipped);
  }

  Document describe() {
    Document reasons = Document.EMPTY;
    for (var reason : skipped.entrySet()) {
      reasons = reasons.with(reason.getKey().key(), reason.getValue());
    }
    return Document.EMPTY
        .with("problem", problem)
        .with("last_problem", lastProblem)
        .with("skipped_intervals", reasons)
        .with("repeated_syncs", repeatedSyncs)
        .with("late_syncs", lateSyncs)
        .with("crowded_buckets", crowdedBuckets)
        .with("stash_overflows", stashOverflows);
  }
}
