package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The findings that are open, and the latest that have ended. */
final class Findings {
  static final int MAX_ENDED = 4096;

  // A finding from before a restart ends if its problem has not shown again in this time. A prefix
  // with little traffic gets Detector.MAX_SILENCE instead.
  private static final long TIME_TO_CONFIRM = 90 * SteadyClock.SECOND;
  private static final long MIN_WEIGHT_TO_CONFIRM = 1000;

  /** The number of ended findings that were dropped to make room for later ones. */
  long dropped;

  /** See {@link SteadyClock#shift}. */
  long shift;

  private final List<FindingKind> kinds;
  private final DetectorContext context;
  private final Map<Prefix, Map<FindingKind, Finding>> open = new LinkedHashMap<>();
  private final Map<String, FindingRecord> endedById = new LinkedHashMap<>();
  private List<FindingRecord> changes = new ArrayList<>();
  private long firstTime;

  Findings(Model model, DetectorContext context) {
    this.context = context;
    kinds = model.kinds();
  }

  Set<Prefix> prefixesWithOpenFindings() {
    return open.keySet();
  }

  List<Finding> open() {
    return open.values().stream().flatMap(own -> own.values().stream()).toList();
  }

  /** The findings that have begun or ended since the last call. */
  List<FindingRecord> takeChanges() {
    List<FindingRecord> taken = changes;
    changes = new ArrayList<>();
    return taken;
  }

  /** Call this when the prefix's detectors have judged a second. */
  void update(Prefix prefix, long now) {
    firstTime = firstTime == 0 ? now : firstTime;
    for (int i = 0; i < kinds.size(); i++) {
      FindingKind kind = kinds.get(i);
      Detector detector = prefix.detectors[i];
      OptionalLong since = detector.openSince();
      Finding known = prefix.hasOpenFinding ? requireNonNull(open.get(prefix)).get(kind) : null;
      if (since.isPresent() && !isSuppressed(kind, prefix, detector, since.getAsLong())) {
        onDetected(
            known != null ? known : new Finding(kind, prefix, detector, since.getAsLong()),
            known == null,
            since.getAsLong());
      } else if (known != null && (since.isPresent() || !mayStillBeConfirmed(known, now))) {
        end(known);
      }
      if (known != null) {
        prefix.history.keepFineAround(known.since, known.lastSign());
      }
    }
  }

  /** Takes a finding from before a restart. The prefix is null if it is no longer tracked. */
  void restore(FindingRecord stored, @Nullable Prefix prefix) {
    int index = kinds.stream().map(FindingKind::key).toList().indexOf(stored.kind());
    if (!stored.isOpen()) {
      remember(stored);
    } else if (prefix == null || index < 0) {
      FindingRecord ended =
          stored.with(stored.since(), stored.lastSign(), false, stored.incident());
      remember(ended);
      changes.add(ended);
    } else {
      put(new Finding(kinds.get(index), prefix, prefix.detectors[index], stored));
    }
  }

  /** Ends all open findings. Call this when their prefixes are no longer tracked. */
  void endAll() {
    open().forEach(this::end);
  }

  /** Returns the ended and the open findings, without the ids of their incidents. */
  List<FindingRecord> all() {
    List<FindingRecord> all = new ArrayList<>(endedById.values());
    open().forEach(each -> all.add(recordOf(each)));
    return all;
  }

  FindingRecord recordOf(Finding openFinding) {
    return openFinding.toRecord(true, shift, context.directory);
  }

  private void onDetected(Finding finding, boolean isNew, long since) {
    finding.onDetected(since);
    if (isNew) {
      put(finding);
      // A problem that returns soon is the same finding.
      endedById.remove(finding.id);
      changes.add(recordOf(finding));
      finding.prefix.history.keepFineAround(finding.since, finding.lastSign());
    }
  }

  private boolean mayStillBeConfirmed(Finding finding, long now) {
    boolean isBusy = finding.prefix.weightAt(now / SteadyClock.SECOND) >= MIN_WEIGHT_TO_CONFIRM;
    return finding.awaitsConfirmation()
        && context.isEnabled(finding.kind)
        && now - firstTime < (isBusy ? TIME_TO_CONFIRM : Detector.MAX_SILENCE);
  }

  private boolean isSuppressed(FindingKind kind, Prefix prefix, Detector detector, long since) {
    return !context.isEnabled(kind)
        || context.ignores(prefix)
        || (!context.settings().ignore().isEmpty()
            && context.ignores(detector.evidence(since).host()));
  }

  private void put(Finding finding) {
    open.computeIfAbsent(finding.prefix, unused -> new LinkedHashMap<>())
        .put(finding.kind, finding);
    finding.prefix.hasOpenFinding = true;
  }

  private void end(Finding finding) {
    Map<FindingKind, Finding> own = requireNonNull(open.get(finding.prefix));
    own.remove(finding.kind);
    if (own.isEmpty()) {
      open.remove(finding.prefix);
      finding.prefix.hasOpenFinding = false;
    }
    FindingRecord ended = finding.toRecord(false, shift, context.directory);
    remember(ended);
    changes.add(ended);
  }

  private void remember(FindingRecord ended) {
    endedById.put(ended.id(), ended);
    if (endedById.size() > MAX_ENDED) {
      endedById.remove(endedById.keySet().iterator().next());
      dropped++;
    }
  }
}
