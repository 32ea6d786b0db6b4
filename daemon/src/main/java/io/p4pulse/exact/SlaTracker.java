package io.p4pulse.exact;

import io.p4pulse.health.Monitor;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.rtt.SlaWatch;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Judges the SLAs of the groups once a second, by the time of the packets. */
final class SlaTracker {
  private static final class Tracked {
    final Group.Sla sla;
    final SlaWatch watch;
    long within;
    long over;

    Tracked(Group group, Duration limit) {
      sla = group.sla();
      watch = new SlaWatch(group.name(), sla, limit);
    }
  }

  private List<Group> groups = List.of();
  private Map<String, Tracked> byName = Map.of();

  SlaTracker(List<Group> groups) {
    configure(groups);
  }

  /** A group that keeps its name and its SLA keeps its state. */
  void configure(List<Group> wanted) {
    Map<String, Tracked> next = new LinkedHashMap<>();
    for (Group group : wanted) {
      Tracked old = byName.get(group.name());
      Duration limit = group.sla().limit();
      if (limit != null) {
        next.put(
            group.name(),
            old != null && old.sla.equals(group.sla()) ? old : new Tracked(group, limit));
      }
    }
    groups = wanted;
    byName = next;
  }

  void add(ShardOutput output) {
    for (int index = 0; index < groups.size(); index++) {
      Tracked tracked = byName.get(groups.get(index).name());
      if (tracked != null) {
        tracked.within += output.withinLimit[index];
        tracked.over += output.overLimit[index];
      }
    }
  }

  /** Judges the samples up to the monitor's time. */
  void judge(Monitor monitor) {
    for (Tracked tracked : byName.values()) {
      if (!tracked.watch.hasStarted()) {
        tracked.watch.observe(monitor.now() - 1, monitor.timeOfDay(), 0, 0);
      }
      tracked.watch.observe(monitor.now(), monitor.timeOfDay(), tracked.within, tracked.over);
    }
  }

  @Nullable Document describe(String group) {
    Tracked tracked = byName.get(group);
    return tracked == null ? null : tracked.watch.describe();
  }

  List<Document> status() {
    return byName.values().stream().map(tracked -> tracked.watch.status()).toList();
  }

  List<Metric> metrics() {
    return byName.values().stream().flatMap(tracked -> tracked.watch.metrics().stream()).toList();
  }
}
