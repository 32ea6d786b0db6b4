package io.p4pulse.health;

import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Multiset;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Decides whether problems at several prefixes have one cause, by comparing them with the healthy
 * ones.
 */
final class SharedCauses {
  static final long BEGIN_WITHIN = 60 * SteadyClock.SECOND;

  // A prefix with less recent traffic is not known to be healthy.
  private static final int MIN_WEIGHT = 20;

  // This many simultaneous rises in delay are no coincidence, however many prefixes are healthy.
  private static final int MANY_RISES = 10;

  private final Monitor monitor;
  private final Map<Scope, Integer> activePrefixes = new HashMap<>();

  /** An instance caches its counts, so it is valid for only one second. */
  SharedCauses(Monitor monitor) {
    this.monitor = monitor;
  }

  int activePrefixes(Scope scope) {
    if (activePrefixes.isEmpty()) {
      for (Prefix prefix : monitor.table.all()) {
        if (prefix.hasOpenFinding || prefix.weightAt(monitor.second) >= MIN_WEIGHT) {
          monitor.scopesOf(prefix).forEach(each -> activePrefixes.merge(each, 1, Integer::sum));
        }
      }
    }
    return activePrefixes.getOrDefault(scope, 0);
  }

  /**
   * Returns those of the candidates, all of one kind, that share a cause in this scope. The list
   * may be empty.
   */
  List<Incident> withOneCause(Scope scope, List<Incident> candidates) {
    long[] onsets = candidates.stream().mapToLong(each -> each.since).sorted().toArray();
    long typical = onsets[onsets.length / 2];
    List<Incident> together =
        candidates.stream().filter(each -> Math.abs(each.since - typical) <= BEGIN_WITHIN).toList();
    boolean isSide = scope.type() == Scope.Type.SIDE;
    if (together.size() < 2 || (isSide && together.get(0).blame != Blame.NETWORK)) {
      return List.of();
    }
    // The largest incident already has an explanation in its own scope. So a wider cause requires
    // that the rest of the wider scope is affected too.
    Incident largest =
        Collections.max(together, Comparator.comparingLong(Incident::affectedPrefixes));
    long others =
        together.stream().mapToLong(Incident::affectedPrefixes).sum() - largest.affectedPrefixes();
    if (others < (isSide ? 2 : 1)) {
      return List.of();
    }
    long explained = largest.scope().isShared() ? activePrefixes(largest.scope()) : 1;
    long rest = activePrefixes(scope) - explained;
    boolean areMany = largest.kind == DelayRiseDetector.KIND && others >= MANY_RISES;
    return 2 * others >= rest || areMany ? together : List.of();
  }

  /**
   * Returns the narrowest scope that contains most of the affected prefixes of a pool, and far more
   * of them than its size would explain.
   */
  Scope narrowestOf(Scope pool, Collection<Prefix> affected) {
    Multiset<Scope> counts = LinkedHashMultiset.create();
    affected.forEach(prefix -> counts.addAll(monitor.scopesOf(prefix)));
    return counts.elementSet().stream()
        .filter(scope -> scope.isShared() && pool.isWiderThan(scope))
        .filter(
            scope -> {
              double share = (double) counts.count(scope) / affected.size();
              return share > 0.9
                  || (share > 0.5 && share * activePrefixes(pool) > 2 * activePrefixes(scope));
            })
        .min(Comparator.comparing(Scope::type))
        .orElse(pool);
  }
}
