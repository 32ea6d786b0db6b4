package io.p4pulse.health;

import io.p4pulse.measure.Network;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a monitor gives to its {@link Archive}, and when. Findings and incidents are saved
 * within seconds. Everything else is saved rarely, because a switch has flash storage that wears
 * out.
 */
final class Archiver {
  private static final long PROMPT_PERIOD = 5;
  private static final long BASELINE_PERIOD = 3600;

  // If more findings than this are open, their evidence is saved only once a minute.
  private static final int MAX_PROMPT_FINDINGS = 64;
  private static final long SLOW_PERIOD = 60;

  final Archive archive;

  /** The time that the stored data had reached at the start, in nanoseconds. */
  final long restoredTime;

  private final Monitor monitor;
  private final Map<String, FindingRecord> changedFindings = new LinkedHashMap<>();
  private final Set<Prefix> changedPrefixes = new LinkedHashSet<>();
  private long lastSave = -1;
  private boolean hasSavedBaselines;

  Archiver(Monitor monitor, Archive archive) {
    this.monitor = monitor;
    this.archive = archive;
    Archive.Contents stored = archive.restore(Findings.MAX_ENDED);
    restoredTime = stored.time() * SteadyClock.SECOND;
    restoreBaselines(stored.baselines());
    stored.findings().forEach(finding -> monitor.findings.restore(finding, prefixOf(finding)));
    Map<String, List<FindingRecord>> byIncident =
        stored.findings().stream().collect(Collectors.groupingBy(FindingRecord::incident));
    for (IncidentRecord incident : stored.incidents()) {
      monitor
          .model
          .kind(incident.kind())
          .ifPresent(
              kind ->
                  monitor.incidents.restore(
                      incident, kind, byIncident.getOrDefault(incident.id(), List.of())));
    }
  }

  /** Call this at the end of each second, with the findings that have begun or ended in it. */
  void onSecond(List<FindingRecord> changes, long second) {
    changes.forEach(each -> changedFindings.put(each.id(), each));
    changedPrefixes.addAll(monitor.findings.prefixesWithOpenFindings());
    lastSave = lastSave < 0 ? second : lastSave;
    if (isDue(second, PROMPT_PERIOD) && archive.hasRoom()) {
      save(second, isDue(second, Archive.PERIOD), isDue(second, BASELINE_PERIOD));
    }
  }

  void saveAll() {
    if (monitor.second >= 0) {
      save(Long.MAX_VALUE, true, true);
    }
  }

  private boolean isDue(long second, long period) {
    return second / period != lastSave / period;
  }

  private void save(long second, boolean takesAllPoints, boolean takesAllBaselines) {
    IncidentTracker tracker = monitor.incidents;
    long shift = monitor.findings.shift;
    List<Finding> open = monitor.findings.open();
    Map<String, float[]> baselines =
        baselines(takesAllBaselines || (takesAllPoints && !hasSavedBaselines), open);
    if (open.size() <= MAX_PROMPT_FINDINGS || isDue(second, SLOW_PERIOD)) {
      open.forEach(each -> changedFindings.put(each.id, monitor.findings.recordOf(each)));
      tracker.changed.addAll(tracker.live());
    }
    tracker.live().stream().filter(each -> !each.isSettled).forEach(tracker.changed::add);
    List<StoredPoint> points = new ArrayList<>();
    if (takesAllPoints || !tracker.live().isEmpty()) {
      monitor.history.takeUnsaved(second).forEach(slice -> points.add(slice.toPoint(null, shift)));
    }
    for (Prefix prefix : takesAllPoints ? monitor.table.all() : changedPrefixes) {
      prefix
          .history
          .takeUnsaved(second)
          .forEach(slice -> points.add(slice.toPoint(prefix.network(), shift)));
    }
    if (!points.isEmpty()
        || !changedFindings.isEmpty()
        || !tracker.changed.isEmpty()
        || !baselines.isEmpty()) {
      archive.save(
          new Archive.Contents(
              changedFindings.values().stream().map(tracker::place).toList(),
              tracker.changed.stream().map(each -> each.toRecord(shift)).toList(),
              new LinkedHashMap<>(tracker.joined),
              points,
              baselines,
              (monitor.now - shift) / SteadyClock.SECOND));
    }
    changedFindings.clear();
    changedPrefixes.clear();
    tracker.changed.clear();
    tracker.joined.clear();
    lastSave = Math.min(second, monitor.second + 1);
  }

  // A rise in delay can be found again after a restart only if the baseline from before it is
  // known.
  private Map<String, float[]> baselines(boolean takesAll, List<Finding> open) {
    Map<String, float[]> baselines = new LinkedHashMap<>();
    List<Prefix> prefixes =
        takesAll
            ? monitor.table.all()
            : open.stream()
                .filter(each -> changedFindings.containsKey(each.id))
                .map(each -> each.prefix)
                .toList();
    for (Prefix prefix : prefixes) {
      for (Detector detector : prefix.detectors) {
        detector.saveBaselines(
            prefix.network(), (network, numbers) -> baselines.put(network.text(), numbers));
      }
    }
    if (takesAll || monitor.incidents.live().stream().anyMatch(each -> !each.isSettled)) {
      monitor.incidents.pools.saveBaselines(baselines::put);
    }
    hasSavedBaselines |= takesAll;
    return baselines;
  }

  private void restoreBaselines(Map<String, float[]> baselines) {
    monitor.incidents.pools.restoreBaselines(baselines);
    baselines.forEach(
        (key, numbers) -> {
          if (key.contains("/")) {
            monitor.context.savedBaselines.put(Network.parse(key), numbers);
          }
        });
  }

  // Returns null if the finding has ended, or if the configured prefix length has changed.
  private @Nullable Prefix prefixOf(FindingRecord finding) {
    Host first = Host.of(finding.prefix());
    Prefix prefix =
        finding.isOpen() ? monitor.table.find(first.high(), first.low(), 1, true, 0) : null;
    return prefix != null && prefix.network().equals(finding.prefix()) ? prefix : null;
  }
}
