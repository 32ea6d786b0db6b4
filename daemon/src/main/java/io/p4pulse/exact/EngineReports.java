package io.p4pulse.exact;

import io.p4pulse.health.MonitorReports;
import io.p4pulse.health.VerdictDetails;
import io.p4pulse.measure.copies.CopyFilter;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.guard.FlowGuard;
import io.p4pulse.snapshot.Report;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;

/** The engine's state in the same reports that a switch's measurements give. */
record EngineReports(ExactEngine engine) {
  /**
   * The names of the measurements' reports, without {@code health} and the reports that come with
   * it.
   */
  static final List<String> MEASUREMENTS =
      List.of("packets", "tunnels", "copies", "guard", "rtt", "delay", "quic", "reordering");

  static final String HEALTH = "health";

  /** The reports that come with {@code health}. */
  static final List<String> LISTS =
      Stream.concat(MonitorReports.NAMES.stream(), ConnectionLog.NAMES.stream()).toList();

  private static final String MORE_HEAP =
      "; a larger heap, such as JAVA_OPTS=-Xmx8g, raises that limit";

  /** Returns the report with this name, which must be one of the {@link #MEASUREMENTS}. */
  Report of(String name, boolean hasInputEnded) {
    if (!engine.settings.isEnabled(name)) {
      return Report.disabled(name);
    }
    DelayReports delays = new DelayReports(engine);
    return switch (name) {
      case "packets" -> engine.reader.packetsReport();
      case "tunnels" -> engine.reader.tunnelsReport();
      case "copies" -> CopyFilter.report(engine.sum(shard -> shard.context.totals.duplicates));
      case "guard" -> guard(hasInputEnded);
      case "rtt" -> delays.rtt();
      case "delay" -> delays.delay();
      case "quic" -> delays.quic();
      case "reordering" -> reordering();
      default -> throw new IllegalArgumentException(name);
    };
  }

  Report reordering() {
    return engine.aggregator.reordering.totals().report(evictedConnections());
  }

  Report health(ConnectionLog connections) {
    if (!engine.settings.isEnabled(HEALTH)) {
      return Report.disabled(HEALTH);
    }
    Report counts = new MonitorReports(engine.aggregator.monitor).exactCounts();
    CaptureQuality quality = new CaptureQuality(engine);
    return new Report(
        HEALTH,
        counts.document().withAll(connections.omissions()).withAll(quality.describe()),
        Stream.of(counts.metrics(), connections.metrics(), quality.metrics())
            .flatMap(List::stream)
            .toList(),
        List.of());
  }

  VerdictDetails verdictDetails(ConnectionLog connections) {
    return new VerdictDetails(new CaptureQuality(engine).notMeasured(), connections::timeSpent);
  }

  /** The {@link #LISTS}, from the monitor's reports and the connections. */
  List<Report> lists(List<Report> ofMonitor, ConnectionLog connections) {
    return engine.settings.isEnabled(HEALTH)
        ? Stream.concat(
                ofMonitor.stream(),
                connections.reports(engine.aggregator.monitor.filters()).stream())
            .toList()
        : LISTS.stream().map(Report::disabled).toList();
  }

  /**
   * Warnings that the results are not exact, because of drops in the capture, unknown headers or a
   * heap that is too small.
   */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    engine.reader.unknownEtherTypes.warning().ifPresent(warnings::add);
    new CaptureQuality(engine).warningOfDrops().ifPresent(warnings::add);
    warnOfEvictions(shard -> shard.tcp.connections.flows, "TCP connections", warnings);
    warnOfEvictions(shard -> shard.tableOf(Pair.DNS), "DNS queries", warnings);
    warnOfEvictions(shard -> shard.tableOf(Pair.NTP), "NTP queries", warnings);
    warnOfEvictions(shard -> shard.udp.quic.table(), "QUIC connections", warnings);
    long untimed = engine.sum(shard -> shard.context.totals.untimedSegments);
    if (untimed > 0) {
      warnings.add(
          "the results are not exact: too many segments were waiting for an ACK, so the oldest "
              + untimed
              + " gave no RTT sample");
    }
    return warnings;
  }

  /** Warnings that the tables of prefixes were too small for a whole capture. */
  List<String> warningsOfPrefixes() {
    List<String> warnings = new ArrayList<>();
    if (engine.aggregator.reordering.totals().hasLostPrefixes()) {
      warnings.add(
          "the count of reordering is not exact: there are too many prefixes, so those with little"
              + " traffic were dropped");
    }
    if (engine.aggregator.monitor.hasLostPrefixes()) {
      warnings.add(
          "there are too many prefixes, so some with little traffic have no history" + MORE_HEAP);
    }
    return warnings;
  }

  // Whether a connection was seen in only one direction is known only when it has ended.
  private Report guard(boolean hasInputEnded) {
    Report guard =
        FlowGuard.report(
            engine.sum(shard -> shard.context.totals.repeatedSegments),
            evictedConnections(),
            0,
            engine.sum(shard -> shard.context.totals.tcpPackets));
    if (!hasInputEnded) {
      return guard;
    }
    long oneWay =
        engine.sum(shard -> shard.context.totals.oneWayPackets)
            + engine.liveConnections().mapToLong(Connection::oneWayPackets).sum();
    return new Report(
        guard.name(), guard.document().with("one_way_packets", oneWay), guard.metrics(), List.of());
  }

  private long evictedConnections() {
    return engine.sum(shard -> shard.tcp.connections.flows.evicted());
  }

  private void warnOfEvictions(
      Function<Shard, FlowTable<?>> table, String what, List<String> warnings) {
    long evicted = engine.sum(shard -> table.apply(shard).evicted());
    if (evicted > 0) {
      long limit = engine.sum(shard -> table.apply(shard).limit());
      warnings.add(
          String.format(
              Locale.ROOT,
              "the results are not exact: p4pulse can track at most %d %s at once, so it dropped"
                  + " the %d that had been idle longest%s",
              limit,
              what,
              evicted,
              MORE_HEAP));
    }
  }
}
