package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.Network;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts each finding into an incident, and joins the incidents that have one cause. */
final class IncidentTracker {
  // An incident settles when its scope has not changed for this long. Only then can it alert.
  private static final long TIME_TO_SETTLE = 30 * SteadyClock.SECOND;

  // After a restart, the pooled evidence needs some time to build up again.
  private static final long TIME_TO_CONFIRM = 120 * SteadyClock.SECOND;

  final Pools pools = new Pools();

  /**
   * For the history on disk: the incidents that have settled or closed. {@link #joined} maps the id
   * of each incident that has joined another to the id of that other one.
   */
  final Set<Incident> changed = new LinkedHashSet<>();

  final Map<String, String> joined = new LinkedHashMap<>();

  private final Monitor monitor;
  private final List<Incident> live = new ArrayList<>();
  private final Set<Incident> closed = new LinkedHashSet<>();
  private final Map<String, Incident> byFinding = new HashMap<>();
  private final Map<PooledTest, Incident> byPool = new HashMap<>();
  private long firstTime;

  IncidentTracker(Monitor monitor) {
    this.monitor = monitor;
  }

  List<Incident> live() {
    return live;
  }

  List<IncidentRecord> all() {
    return Stream.concat(live.stream(), closed.stream())
        .map(each -> each.toRecord(monitor.findings.shift))
        .toList();
  }

  /** The same finding with the id of its incident. */
  FindingRecord place(FindingRecord finding) {
    Incident incident = byFinding.get(finding.id());
    return incident == null ? finding : finding.in(incident.id);
  }

  /** Takes an incident from before a restart, with its findings. */
  void restore(IncidentRecord stored, FindingKind kind, List<FindingRecord> findings) {
    Incident incident =
        new Incident(stored.id(), kind, List.of(stored.scope()), stored.owner(), stored.since(), 0);
    incident.restored = stored;
    incident.blame = stored.blame();
    incident.lastSign = stored.lastSign();
    incident.isSettled = true;
    incident.isOngoing = stored.isOngoing();
    incident.isClosed = !stored.isOngoing() && !stored.isAlerting();
    findings.forEach(finding -> add(incident, finding));
    (incident.isClosed ? closed : live).add(incident);
  }

  /** Call this at the end of each second, with the findings that have begun or ended in it. */
  void update(List<FindingRecord> changes, long now) {
    firstTime = firstTime == 0 ? now : firstTime;
    SharedCauses causes = new SharedCauses(monitor);
    live.forEach(
        each ->
            each.isOngoing =
                each.restored != null
                    && each.restored.isOngoing()
                    && each.findings.isEmpty()
                    && each.pooled == null
                    && now - firstTime < TIME_TO_CONFIRM);
    for (Finding finding : monitor.findings.open()) {
      onOpenFinding(finding, now);
    }
    for (FindingRecord change : changes) {
      Incident incident = byFinding.get(change.id());
      if (incident != null && !change.isOpen()) {
        add(incident, change);
      }
    }
    Map<PooledTest, Incident> before = new HashMap<>(byPool);
    byPool.clear();
    pools.judge(
        now, monitor.context, (scope, test) -> onAlarm(scope, test, before.get(test), causes, now));
    if (live.stream().anyMatch(each -> !each.isSettled)) {
      joinThoseWithOneCause(causes, now);
    }
    List.copyOf(live).forEach(each -> advance(each, now));
  }

  /** Settles all incidents, because no more evidence will come that could change their scopes. */
  void onEndOfInput() {
    live.stream().filter(each -> !each.isSettled).forEach(this::settle);
  }

  private void onOpenFinding(Finding finding, long now) {
    FindingRecord state = monitor.findings.recordOf(finding);
    Incident incident = byFinding.get(finding.id);
    if (incident == null || (!incident.isSettled && !incident.scope().isShared())) {
      List<Scope> scopes =
          new ArrayList<>(
              Scope.around(
                  state.prefix(), state.owner(), monitor.localSide.isLocal(finding.prefix)));
      Network host = state.host();
      if (host != null) {
        scopes.add(0, new Scope(Scope.Type.HOST, Network.format(host.address())));
      }
      incident =
          incident != null
              ? incident
              : incidentFor(finding.kind, scopes, state.owner(), finding.since, now);
      if (!incident.isSettled && !incident.scope().isShared()) {
        incident.scopes = scopes;
        incident.owner = state.owner();
        incident.blame = state.blame();
      }
    }
    if (incident.isClosed) {
      incident.isClosed = false;
      closed.remove(incident);
      live.add(incident);
      changed.add(incident);
      monitor.announce(incident);
    }
    add(incident, state);
    incident.isOngoing = true;
  }

  private void onAlarm(
      Scope pool, PooledTest test, @Nullable Incident known, SharedCauses causes, long now) {
    PooledTest.Alarm alarm = requireNonNull(test.alarm());
    Incident incident = known;
    if (incident == null) {
      Scope scope = causes.narrowestOf(pool, test.affected.keySet());
      Prefix member =
          test.affected.keySet().stream()
              .filter(each -> monitor.scopesOf(each).contains(scope))
              .findFirst()
              .orElse(null);
      if (member == null) {
        // A reload has changed the names of the affected prefixes.
        return;
      }
      incident =
          incidentFor(
              test.subject.kind(),
              from(scope, monitor.scopesOf(member)),
              ownerOf(scope, member.owner(monitor.context.directory)),
              alarm.since(),
              now);
    }
    byPool.put(test, incident);
    if (incident.pooled == null
        || incident.pooled.since() == alarm.since()
        || alarm.prefixes() > incident.pooled.prefixes()) {
      incident.pooled = alarm;
    }
    incident.lastSign = Math.max(incident.lastSign, alarm.lastEvent());
    incident.isOngoing = true;
  }

  // Returns the widest live incident whose scope is one of these, or else a new incident with the
  // first scope.
  private Incident incidentFor(
      FindingKind kind, List<Scope> scopes, Owner owner, long since, long now) {
    return holderOf(kind, scopes)
        .orElseGet(
            () -> {
              String id =
                  Finding.idOf("incident " + kind.key() + " " + scopes.get(0) + " " + since);
              Incident incident = new Incident(id, kind, scopes, owner, since, now);
              closed.removeIf(each -> each.id.equals(id));
              live.add(incident);
              return incident;
            });
  }

  private Optional<Incident> holderOf(FindingKind kind, List<Scope> scopes) {
    return live.stream()
        .filter(each -> each.kind == kind && scopes.contains(each.scope()))
        .max(Comparator.comparing(each -> each.scope().type()));
  }

  private void joinThoseWithOneCause(SharedCauses causes, long now) {
    for (Incident each : List.copyOf(live)) {
      if (!each.isSettled) {
        holderOf(each.kind, each.scopes)
            .filter(holder -> holder.scope().isWiderThan(each.scope()))
            .ifPresent(holder -> join(each, holder));
      }
    }
    for (Scope.Type type : List.of(Scope.Type.NAME, Scope.Type.AS, Scope.Type.SIDE)) {
      Map<Map.Entry<FindingKind, Scope>, List<Incident>> candidates = new LinkedHashMap<>();
      for (Incident each : live) {
        each.scopes.stream()
            .skip(1)
            .filter(scope -> !each.isSettled && scope.type() == type)
            .forEach(
                scope ->
                    candidates
                        .computeIfAbsent(Map.entry(each.kind, scope), key -> new ArrayList<>())
                        .add(each));
      }
      candidates.forEach(
          (key, incidents) ->
              widen(key.getValue(), causes.withOneCause(key.getValue(), incidents), now));
    }
    for (Incident each : live) {
      if (!each.isSettled && each.scope().isShared()) {
        each.activePrefixes = causes.activePrefixes(each.scope());
        each.estimateOnset(monitor.findings.shift);
      }
    }
  }

  private void widen(Scope scope, List<Incident> parts, long now) {
    if (!parts.isEmpty()) {
      Incident whole = parts.get(0);
      whole.scopes = from(scope, whole.scopes);
      whole.owner = ownerOf(scope, whole.owner);
      whole.scopedAt = now;
      parts.stream().skip(1).forEach(part -> join(part, whole));
    }
  }

  private void join(Incident part, Incident whole) {
    part.findings.values().forEach(finding -> add(whole, finding));
    whole.since = whole.isSettled ? whole.since : Math.min(whole.since, part.since);
    whole.isOngoing |= part.isOngoing;
    whole.pooled = whole.pooled != null ? whole.pooled : part.pooled;
    byPool.replaceAll((test, incident) -> incident == part ? whole : incident);
    live.remove(part);
    joined.put(part.id, whole.id);
  }

  private void add(Incident incident, FindingRecord finding) {
    incident.findings.put(finding.id(), finding);
    incident.lastSign = Math.max(incident.lastSign, finding.lastSign() + monitor.findings.shift);
    byFinding.put(finding.id(), incident);
    if (incident.findings.size() > Findings.MAX_ENDED) {
      incident.findings.values().stream()
          .filter(each -> !each.isOpen())
          .findFirst()
          .ifPresent(
              oldest ->
                  byFinding.remove(requireNonNull(incident.findings.remove(oldest.id())).id()));
    }
  }

  private void advance(Incident incident, long now) {
    incident.lastOpen = incident.isOngoing || incident.lastOpen == 0 ? now : incident.lastOpen;
    monitor.keepHistoryFine(incident);
    if (!incident.isSettled && now - incident.scopedAt >= TIME_TO_SETTLE) {
      settle(incident);
    }
    // A problem that returns soon must not raise a second alert.
    if (now - incident.lastOpen > Detector.RESUMES_WITHIN) {
      incident.isClosed = true;
      live.remove(incident);
      closed.add(incident);
      changed.add(incident);
      monitor.announce(incident);
      forgetOldest();
    }
  }

  private void settle(Incident incident) {
    incident.isSettled = true;
    changed.add(incident);
    monitor.announce(incident);
  }

  private void forgetOldest() {
    while (closed.size() > Findings.MAX_ENDED
        || (closed.size() > 1 && byFinding.size() > 4 * Findings.MAX_ENDED)) {
      Incident oldest = closed.iterator().next();
      closed.remove(oldest);
      oldest.findings.keySet().forEach(byFinding::remove);
    }
  }

  private static List<Scope> from(Scope scope, List<Scope> scopes) {
    return scopes.subList(scopes.indexOf(scope), scopes.size());
  }

  private static Owner ownerOf(Scope scope, Owner ofMember) {
    return switch (scope.type()) {
      case NAME -> new Owner(ofMember.name(), null);
      case AS -> new Owner(null, ofMember.system());
      case SIDE -> Owner.UNKNOWN;
      default -> ofMember;
    };
  }
}
