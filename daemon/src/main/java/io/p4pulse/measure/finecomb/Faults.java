package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What went wrong on one link, counted and in words. */
final class Faults {
  private final Map<Skip, Long> skipped = new EnumMap<>(Skip.class);
  private @Nullable String problem;
  private @Nullable String lastProblem;

  long repeatedSyncs;
  long lateSyncs;
  long crowdedBuckets;
  long stashOverflows;

  void skip(Skip reason, long intervals) {
    skip(reason, intervals, reason.explanation());
  }

  void skip(Skip reason, long intervals, String explanation) {
    skipped.merge(reason, intervals, Long::sum);
    explain(explanation);
  }

  void explain(String explanation) {
    problem = explanation;
    lastProblem = explanation;
  }

  /** For a fault that costs nothing more from now on. */
  void mention(String explanation) {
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

  Map<Skip, Long> skipped() {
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
