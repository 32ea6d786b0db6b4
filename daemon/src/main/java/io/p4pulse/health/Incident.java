package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Streams;
import com.google.common.math.Quantiles;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The findings of one kind that have one cause. At first an incident may still join others and
 * widen its scope. Once it has settled, its scope and its owner never change. Times are in
 * nanoseconds, on the {@link SteadyClock}.
 */
final class Incident {
  private static final int ONSETS_PER_OUTLIER = 6;

  final String id;
  final FindingKind kind;

  /** The latest state of each of its findings. */
  final Map<String, FindingRecord> findings = new LinkedHashMap<>();

  /** The incident's own scope, and then the wider scopes that contain it. */
  List<Scope> scopes;

  Owner owner;
  Blame blame = Blame.NETWORK;
  long since;
  long lastSign;

  /** When the incident got its scope, and when its problem was last open. */
  long scopedAt;

  long lastOpen;
  boolean isSettled;
  boolean isOngoing;
  boolean isClosed;

  /** The prefixes in its scope that had traffic when it formed; 0 if they were not counted. */
  long activePrefixes;

  /** The evidence from many quiet prefixes together, if there is any. */
  PooledTest.@Nullable Alarm pooled;

  /** The record that was stored before a restart. It is used until there is new evidence. */
  @Nullable IncidentRecord restored;

  Incident(String id, FindingKind kind, List<Scope> scopes, Owner owner, long since, long now) {
    this.id = id;
    this.kind = kind;
    this.scopes = scopes;
    this.owner = owner;
    this.since = since;
    lastSign = since;
    scopedAt = now;
    lastOpen = now;
  }

  Scope scope() {
    return scopes.get(0);
  }

  long affectedPrefixes() {
    long withFindings = findings.values().stream().map(FindingRecord::prefix).distinct().count();
    return Math.max(withFindings, pooled == null ? 0 : pooled.prefixes());
  }

  /**
   * Estimates when the incident began. The earliest findings may have begun with an unrelated
   * event, so the earliest sixth of them is skipped.
   */
  void estimateOnset(long shift) {
    long[] onsets =
        LongStream.concat(
                findings.values().stream().mapToLong(each -> each.since() + shift),
                pooled == null ? LongStream.empty() : LongStream.of(pooled.since()))
            .sorted()
            .toArray();
    since = onsets.length == 0 ? since : onsets[onsets.length / ONSETS_PER_OUTLIER];
  }

  /** For the shift, see {@link SteadyClock#shift}. */
  IncidentRecord toRecord(long shift) {
    IncidentRecord old = findings.isEmpty() && pooled == null ? restored : null;
    Figure figure = old != null ? old.figure() : figure();
    return new IncidentRecord(
        id,
        kind.key(),
        scope(),
        owner,
        blame,
        since - shift,
        lastSign - shift,
        isOngoing,
        isSettled && !isClosed,
        old != null ? old.prefixes() : affectedPrefixes(),
        figure,
        old != null ? old.summary() : summary(figure),
        List.copyOf(findings.keySet()));
  }

  private boolean restsOnPool() {
    return pooled != null && findings.size() < 2;
  }

  private Figure figure() {
    if (restsOnPool()) {
      return Figure.share(requireNonNull(pooled).events(), pooled.trials());
    }
    List<Figure> figures = findings.values().stream().map(FindingRecord::figure).toList();
    return new Figure(
        Quantiles.median().compute(figures.stream().map(Figure::value).toList()),
        figures.get(0).unit());
  }

  private String summary(Figure figure) {
    if (!scope().isShared()) {
      return Streams.findLast(findings.values().stream()).orElseThrow().summary();
    }
    String where =
        switch (scope().type()) {
          case SIDE -> "on the " + scope().text();
          case AS -> "of " + (owner.system() == null ? scope().value() : owner.system().text());
          default -> "of " + scope().value();
        };
    String title = Character.toUpperCase(kind.title.charAt(0)) + kind.title.substring(1);
    String cause = blame == Blame.NETWORK ? "a link or a device" : "a service";
    long affected = affectedPrefixes();
    if (restsOnPool()) {
      return "%s (%s) across the prefixes %s, although they have too little traffic for findings of their own. It shows at %s of them, so look for %s that they share"
          .formatted(
              title, requireNonNull(pooled).describe(), where, Phrases.count(affected), cause);
    }
    return "%s (typically %s) at %s%s %s. It began at about the same time, so look for %s that they share"
        .formatted(
            title,
            figure.text(),
            activePrefixes >= affected ? Phrases.count(affected) + " of " : "",
            Phrases.count(Math.max(affected, activePrefixes), "prefix", "prefixes"),
            where,
            cause);
  }
}
