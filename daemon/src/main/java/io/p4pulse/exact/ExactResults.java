package io.p4pulse.exact;

import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.reorder.ExactReordering;
import io.p4pulse.measure.tunnels.TunnelCount;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** What the engine found, in the forms that a switch's measurements have. */
public final class ExactResults {
  private static final String MORE_HEAP =
      "; a larger heap, such as JAVA_OPTS=-Xmx8g, raises that limit";

  private final ExactEngine engine;
  private final Connections tcp;
  private final ExactReordering reordering;

  ExactResults(ExactEngine engine) {
    this.engine = engine;
    tcp = engine.tcp;
    reordering = tcp.order.totals();
  }

  public List<Report> reports() {
    Document guard =
        Document.EMPTY
            .with("repeated_segments", tcp.segments.repeated)
            .with("evicted_flows", tcp.table.evicted())
            .with("tcp_packets", tcp.packets)
            .with("one_way_packets", tcp.oneWayPackets);
    List<Report> reports = new ArrayList<>(engine.health.reports());
    reports.addAll(tcp.log.reports());
    reports.add(
        new Report(
            "health", engine.health.describe().withAll(tcp.log.describe()), List.of(), List.of()));
    Collections.addAll(
        reports,
        PacketCount.report(cell -> engine.outcomes[cell]),
        TunnelCount.report(cell -> engine.tunnels[cell], engine.otherPort),
        new Report(
            "copies",
            Document.EMPTY.with("packets", engine.sightings.copies),
            List.of(),
            List.of()),
        new Report("guard", guard, List.of(), List.of()),
        rtt(),
        delay(),
        quic(),
        reorderingReport());
    return reports;
  }

  public ExactReordering reordering() {
    return reordering;
  }

  public Report reorderingReport() {
    return reordering.report(tcp.table.evicted());
  }

  /** Where a limit made the results less than exact. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    warnOfEvictions(tcp.table, "TCP connections", warnings);
    warnOfEvictions(engine.dns.table, "DNS queries", warnings);
    warnOfEvictions(engine.ntp.table, "NTP queries", warnings);
    warnOfEvictions(engine.quic.table, "QUIC connections", warnings);
    if (tcp.flights.givenUp() > 0) {
      warnings.add(
          "the results are not exact: too many segments waited for an ACK, and the oldest "
              + tcp.flights.givenUp()
              + " were not timed");
    }
    if (reordering.hasLostPrefixes()) {
      warnings.add(
          "the count of reordering is not exact: there are too many prefixes, and light ones were"
              + " dropped");
    }
    if (engine.health.hasLostPrefixes()) {
      warnings.add("there are too many prefixes, and light ones have no history" + MORE_HEAP);
    }
    return warnings;
  }

  private static void warnOfEvictions(FlowTable table, String what, List<String> warnings) {
    if (table.evicted() > 0) {
      warnings.add(
          "the results are not exact: past "
              + table.limit()
              + " "
              + what
              + " at once, the "
              + table.evicted()
              + " idlest were forgotten"
              + MORE_HEAP);
    }
  }

  private Report rtt() {
    Distribution distribution = tcp.rtt.distribution();
    Double pairs = tcp.rtt.samples == 0 ? null : distribution.count();
    Report prefixes = tcp.slow.byPrefix();
    Document segments =
        Document.EMPTY
            .with("recorded", tcp.rtt.requests)
            .with("table_full", tcp.flights.givenUp())
            .with("replaced_oldest", 0L)
            .with("not_full_size", 0L)
            .with("ambiguous", 0L);
    Document document =
        Document.EMPTY
            .with("samples", tcp.rtt.samples)
            .with("stand_ins", tcp.rtt.standIns)
            .with("estimated_pairs", pairs)
            .with("estimated_pairs_low", pairs)
            .with("estimated_pairs_high", pairs)
            .withAll(distribution.summary())
            .with("implausible_samples", tcp.rtt.implausible)
            .with("segments", segments)
            .with("reclaimed_records", 0L)
            .with("slow", tcp.slow.describe())
            .with("groups", List.of())
            .withAll(prefixes.document())
            .withAll(distribution.histogram());
    return new Report(
        "rtt", document, List.of(), List.of(series("rtt", tcp.rtt)), prefixes.listing());
  }

  private Report delay() {
    Document document = Document.EMPTY;
    List<Series> series = new ArrayList<>();
    for (Pair pair : Pair.values()) {
      Delays delays =
          switch (pair) {
            case TCP_HANDSHAKE -> tcp.handshakes;
            case TCP_DATA -> tcp.data;
            case DNS -> engine.dns.delays;
            case NTP -> engine.ntp.delays;
            case FLOW_DURATION -> tcp.durations;
          };
      document = document.with(pair.key(), describe(pair, delays));
      series.add(series(pair.key(), delays));
    }
    return new Report("delay", document, List.of(), series);
  }

  // As one fridge that every request enters, and none leaves early.
  private Document describe(Pair pair, Delays delays) {
    FlowTable table =
        pair == Pair.DNS ? engine.dns.table : pair == Pair.NTP ? engine.ntp.table : tcp.table;
    Distribution distribution = delays.distribution();
    Double pairs = delays.samples == 0 ? null : distribution.count();
    return Document.EMPTY
        .with("samples", delays.samples)
        .with("estimated_pairs", pairs)
        .with("estimated_pairs_low", pairs)
        .with("estimated_pairs_high", pairs)
        .withAll(distribution.summary())
        .with("requests", delays.requests)
        .with("repeated_requests", pair == Pair.DNS ? engine.dns.repeats : null)
        .with("evicted_requests", table.evicted())
        .with("capped_samples", 0L)
        .with("implausible_samples", delays.implausible)
        .with("combine", "pooled")
        .with(
            "fridges",
            List.of(Document.EMPTY.with("slots", table.limit()).with("entry_probability", 1.0)))
        .with("retunes", 0L)
        .withAll(distribution.histogram());
  }

  private Report quic() {
    SpinBits quic = engine.quic;
    Distribution distribution = quic.periods.distribution();
    Document document =
        Document.EMPTY
            .with("samples", quic.periods.samples)
            .withAll(distribution.summary())
            .with("packets", quic.packets)
            .with("packets_without_slot", 0L)
            .with("unproven_edges", quic.unproven)
            .with("irregular_edges", quic.irregular)
            .withAll(distribution.histogram());
    return new Report("quic", document, List.of(), List.of(series("quic", quic.periods)));
  }

  // For the text alone: nothing scrapes an analysis.
  private static Series series(String title, Delays delays) {
    return new Series(title, title, "", Map.of(), delays.samples, delays.distribution());
  }
}
