package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.group.LocalSlaCounts;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.packet.Headers;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The state that all sources share: each prefix's history and detectors, and the findings. It takes
 * summaries, and at the end of each second it stores them and lets the detectors judge them. One
 * thread at a time may call. Times are those of a {@link SteadyClock}.
 */
@Internal
public final class Monitor extends Ledger {
  /** A horizon that drops nothing. */
  public static final Duration FOREVER = ChronoUnit.MILLENNIA.getDuration();

  /** How much history a daemon keeps. */
  public static final Duration LIVE_HORIZON = Duration.ofHours(2);

  private static final Comparator<MonitorEvent> BY_TIME =
      (a, b) -> Long.compare(a.time(), b.time());

  final Model model;
  final PrefixTable table;
  final History history;
  final Counts totals = new Counts();
  final Findings findings;
  final IncidentTracker incidents = new IncidentTracker(this);
  final Observations observations;
  final DetectorContext context;
  final RequestJudge requests = new RequestJudge(this);
  final LocalSide localSide = new LocalSide();

  /** The monitor's own histogram of the network RTT, and those of the shards. */
  final List<PathHistogram> pathParts = new ArrayList<>(List.of(paths));

  long second = -1;
  long now;

  /** The history in memory begins with this second, or with the horizon. */
  long firstSecond = Long.MAX_VALUE;

  final Duration horizon;
  @Nullable Archiver archiver;
  LocalSlaCounts.@Nullable Sink slas;

  private Consumer<Event> sink = event -> {};

  private final List<Prefix> active = new ArrayList<>();
  private final Summary overall = new Summary(0, 0);
  private List<Prefix> activeBefore = List.of();
  private long secondEnd;

  /** If no local networks are given, they are inferred. The history ends at the horizon. */
  public Monitor(
      Model model, PrefixSettings prefixes, List<Network> localNetworks, Duration horizon) {
    this.model = model;
    this.horizon = horizon;
    context = new DetectorContext(prefixes.maxTracked());
    findings = new Findings(model, context);
    observations = new Observations(horizon.toSeconds());
    table = new PrefixTable(model, context, prefixes, horizon.toSeconds());
    history = new History(History.Resolution.OVERALL, horizon.toSeconds());
    localSide.setNetworks(localNetworks);
  }

  /** If the prefix lengths change, all prefixes and their findings end. The totals are kept. */
  public void configure(PrefixSettings prefixes, List<Network> localNetworks) {
    if (!table.hasLengthsOf(prefixes)) {
      requests.pending.forget();
      endSecond();
      findings.endAll();
    }
    table.configure(prefixes);
    localSide.setNetworks(localNetworks);
  }

  /**
   * Sets the thresholds and the exceptions. A finding that they exclude ends with the next second.
   */
  public void configure(FindingSettings settings, Directory directory) {
    context.configure(settings);
    context.directory = directory;
  }

  /** Restores from the archive, and saves to it from now on. Call this before any traffic. */
  public void keepHistoryIn(Archive archive) {
    archiver = new Archiver(this, archive);
  }

  /** Saves all that has not been saved yet, if there is an archive. */
  public void saveHistory() {
    if (archiver != null) {
      archiver.saveAll();
    }
  }

  /** The filters for queries. Before any traffic, their time is the end of the stored history. */
  public Filters filters() {
    return new Filters(
        context.directory,
        second < 0 && archiver != null ? archiver.restoredTime : now,
        findings.shift);
  }

  /** The sink gets each finding and each incident when it begins and when it ends. */
  public void reportTo(Consumer<Event> given) {
    sink = given;
  }

  /** Takes {@link SteadyClock#shift}, so that times are shown by the real clock. */
  public void setShift(long nanos) {
    findings.shift = nanos;
  }

  /** Takes what the shards have summarised of one second. */
  public void merge(List<SecondSummaries> parts) {
    List<MonitorEvent> events = new ArrayList<>();
    long first = parts.stream().mapToLong(part -> part.firstTime).min().orElse(Long.MAX_VALUE);
    if (first != Long.MAX_VALUE) {
      advance(first);
    }
    for (SecondSummaries part : parts) {
      overall.merge(part.overall);
      part.byPrefix().forEach(this::merge);
      events.addAll(part.events);
      now = Math.max(now, part.lastTime);
    }
    events.sort(BY_TIME);
    events.forEach(this::submit);
    // A success counts only for a host that has shown a sign, so the signs must come first.
    parts.forEach(part -> part.routineEvents.forEach(this::submit));
  }

  /** Advances the time. An earlier time is ignored. */
  public void advance(long time) {
    now = Math.max(now, time);
    if (now >= secondEnd) {
      requests.expire(now);
      endSecond();
      second = now / SteadyClock.SECOND;
      firstSecond = now == 0 ? firstSecond : Math.min(firstSecond, second);
      secondEnd = (second + 1) * SteadyClock.SECOND;
    }
  }

  /** Stores and judges what has come of the current second, as at the end of a capture. */
  public void endSecond() {
    active.forEach(this::addLossToOverall);
    history.add(second, overall, model.stored());
    totals.addAll(overall);
    overall.reset(0, 0);
    findings.prefixesWithOpenFindings().forEach(this::summaryOf);
    for (Prefix prefix : activeBefore) {
      if (!prefix.isActive) {
        prefix.current.rtt.trim();
      }
    }
    for (Prefix prefix : active) {
      if (!prefix.isEvicted) {
        if (!prefix.hasOpenFinding && !context.ignores(prefix)) {
          incidents.pools.add(prefix, scopesOf(prefix), second);
        }
        prefix.endSecond(second, now, model.stored());
        findings.update(prefix, now);
      }
    }
    activeBefore = List.copyOf(active);
    active.clear();
    if (now != 0) {
      List<FindingRecord> changes = findings.takeChanges();
      incidents.update(changes, now);
      changes.forEach(change -> announce("finding", incidents.place(change)::describe));
      if (archiver != null) {
        archiver.onSecond(changes, now / SteadyClock.SECOND);
      } else {
        incidents.changed.clear();
        incidents.joined.clear();
      }
    }
  }

  /** Call this once, when no more packets will come. */
  public void endInput() {
    requests.onEndOfInput();
    endSecond();
    incidents.onEndOfInput();
    saveHistory();
  }

  /** The latest time that the monitor has seen. */
  public long now() {
    return now;
  }

  /** The same time as {@link #now}, by the real clock. */
  public Instant timeOfDay() {
    return Instant.ofEpochSecond(0, now - findings.shift);
  }

  public boolean hasLostPrefixes() {
    return table.evicted + table.refused > 0;
  }

  /** Gives a recorder that writes straight into this monitor, on the caller's thread. */
  Recorder recorderFor(Headers packet, boolean hasData, boolean isRequest) {
    advance(packet.time);
    return recorderFor(
        packet.time,
        summaryOf(packet.sourceHigh, packet.sourceLow, hasData),
        summaryOf(packet.destinationHigh, packet.destinationLow, hasData || isRequest),
        new ConnectionCounts(),
        () -> ConnectionEnds.of(packet, isRequest));
  }

  List<Scope> scopesOf(Prefix prefix) {
    return prefix.scopes(context.directory, localSide.isLocal(prefix));
  }

  void announce(Incident incident) {
    announce("incident", incident.toRecord(findings.shift)::describe);
  }

  /** Keeps full resolution around a shared incident, so that a chart shows its start and end. */
  void keepHistoryFine(Incident incident) {
    if (incident.scope().isShared()) {
      history.keepFineAround(incident.since, incident.lastSign);
    }
  }

  @Override
  void onExample(Summary end, FindingKind kind, Supplier<ConnectionEnds> ends, long time) {
    Prefix prefix = end.prefix;
    if (prefix != null && (kind != DelayRiseDetector.KIND || prefix.hasOpenFinding)) {
      prefix.examples().add(kind, ends.get(), time);
    }
  }

  @Override
  LocalSlaCounts.@Nullable Sink slas() {
    return slas;
  }

  @Override
  Summary overall() {
    return overall;
  }

  Summary summaryOf(long high, long low, boolean mayEvict) {
    return summaryOf(table.find(high, low, 1, mayEvict, second));
  }

  @Override
  void submit(MonitorEvent event) {
    if (event instanceof MonitorEvent.Answer answer) {
      requests.onAnswer(answer);
    } else if (event instanceof MonitorEvent.Request request) {
      requests.onRequest(request);
    } else if (event instanceof MonitorEvent.HostLeg leg) {
      onHostLeg(leg);
    } else if (event instanceof MonitorEvent.Successes good) {
      onSuccesses(good.prefix().prefix, good.kind(), good.host(), good.count());
    } else if (event instanceof MonitorEvent.HostSign sign) {
      onSign(sign.prefix().prefix, sign.sign());
    } else if (event instanceof MonitorEvent.Retry retry) {
      requests.onRetry(retry);
    } else if (event instanceof MonitorEvent.Refusal refusal) {
      requests.onRefusal(refusal);
    } else if (event instanceof MonitorEvent.OneLeg leg) {
      onOneLeg(leg);
    } else if (event instanceof MonitorEvent.LateSegment late) {
      long path = Math.max(late.knownLegs(), localSide.assumedPath(late.ends().source().prefix));
      recorderFor(late.time(), late.ends())
          .addLateSegment(late.weight(), late.lateness(), path, late.sender());
    } else {
      requests.onBothDirections();
    }
  }

  /** The prefix is that of the sign's host. It is null if the table had no room for it. */
  void onSign(@Nullable Prefix prefix, Sign sign) {
    if (context.isEnabled(sign.kind) && !context.ignores(sign.host)) {
      observations.add(sign);
      if (!sign.isWeak && prefix != null) {
        prefix.hasHadHostSigns = true;
        if (sign.connection != null && sign.count >= 0) {
          prefix.examples().add(sign.kind, sign.connection, sign.time);
        }
        summaryOf(prefix).weight++;
        detectorOf(prefix, sign.kind).ifPresent(detector -> detector.onSign(sign));
      }
    }
  }

  // In the summary of all traffic, the two directions are towards the remote side and from it.
  private void addLossToOverall(Prefix prefix) {
    Summary own = prefix.current;
    boolean isLocal = localSide.isLocal(prefix);
    overall.add(Counter.LOST_TOWARDS, own.get(isLocal ? Counter.LOST_FROM : Counter.LOST_TOWARDS));
    overall.add(Counter.LOST_FROM, own.get(isLocal ? Counter.LOST_TOWARDS : Counter.LOST_FROM));
    if (!isLocal) {
      overall.add(Counter.SEGMENTS_TOWARDS, own.get(Counter.SEGMENTS_TOWARDS));
      overall.add(Counter.SEGMENTS_FROM, own.get(Counter.SEGMENTS_FROM));
    }
  }

  private Optional<Detector> detectorOf(@Nullable Prefix prefix, FindingKind kind) {
    int index = model.indexOf(kind);
    return prefix == null || index < 0 ? Optional.empty() : Optional.of(prefix.detectors[index]);
  }

  void onSuccesses(@Nullable Prefix prefix, FindingKind kind, Host host, long count) {
    if (prefix != null && prefix.hasHadHostSigns) {
      detectorOf(prefix, kind).ifPresent(detector -> detector.onSuccesses(host, count));
    }
  }

  private void announce(String kind, Supplier<Document> fields) {
    sink.accept(new Event(kind, timeOfDay(), () -> Document.EMPTY.with(kind, fields.get())));
  }

  private void onHostLeg(MonitorEvent.HostLeg leg) {
    Prefix prefix = leg.prefix().prefix;
    if (prefix != null && prefix.detectors[model.indexOf(DelayRiseDetector.KIND)].onLeg(leg)) {
      prefix.examples().add(DelayRiseDetector.KIND, leg.connection(), leg.time());
    }
  }

  private void merge(Summary part) {
    long packets = Math.max(1, part.get(Counter.PACKETS));
    part.prefix = table.find(part.high, part.low, packets, part.mayEvict, second);
    if (part.prefix != null) {
      summaryOf(part.prefix).merge(part);
    }
  }

  // A prefix for which there is no room gets a summary that nobody reads.
  Summary summaryOf(@Nullable Prefix prefix) {
    if (prefix == null || prefix.isEvicted) {
      return new Summary(0, 0);
    }
    if (!prefix.isActive) {
      activate(prefix);
    }
    return prefix.current;
  }

  private void activate(Prefix prefix) {
    prefix.isActive = true;
    localSide.update(prefix);
    // A flood may evict prefixes faster than seconds pass.
    if (active.size() > 2 * table.all().size()) {
      active.removeIf(each -> each.isEvicted);
    }
    active.add(prefix);
  }

  private void onOneLeg(MonitorEvent.OneLeg event) {
    Prefix source = event.ends().source().prefix;
    Prefix destination = event.ends().destination().prefix;
    LegSample legs = event.sample();
    recorderFor(event.time(), event.ends())
        .addPath(
            event.weight(),
            legs,
            localSide.restOfPath(source, legs.source(), destination, legs.destination(), second),
            localSide.restOfPath(destination, legs.destination(), source, legs.source(), second));
  }

  private Recorder recorderFor(long time, MonitorEvent.Ends ends) {
    return recorderFor(
        time,
        summaryOf(ends.source().prefix),
        summaryOf(ends.destination().prefix),
        ends.connection(),
        ends::sockets);
  }
}
