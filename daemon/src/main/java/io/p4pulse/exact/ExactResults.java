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
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** What the engine found, in the forms that a switch's measurements have. */
public final class ExactResults {
  private static final String MORE_HEAP =
      "; a larger heap, such as JAVA_OPTS=-Xmx8g, raises that limit";

  private final ExactEngine engine;
  private final Summary summary;
  private final ExactReordering reordering;

  ExactResults(ExactEngine engine) {
    this.engine = engine;
    summary = engine.summary;
    reordering = summary.reordering();
  }

  public List<Report> reports() {
    Document guard =
        Document.EMPTY
            .with("repeated_segments", sum(shard -> shard.tcp.segments.repeated))
            .with("evicted_flows", sum(shard -> shard.tcp.table.evicted()))
            .with("tcp_packets", sum(shard -> shard.tcp.packets))
            .with("one_way_packets", sum(shard -> shard.tcp.oneWayPackets));
    List<Report> reports = new ArrayList<>(summary.health.reports());
    reports.addAll(summary.log.reports());
    reports.add(
        new Report(
            "health",
            summary.health.describe().withAll(summary.log.describe()),
            List.of(),
            List.of()));
    Collections.addAll(
        reports,
        PacketCount.report(cell -> engine.outcomes[cell]),
        TunnelCount.report(cell -> engine.tunnels[cell], engine.otherPort),
        new Report(
            "copies",
            Document.EMPTY.with("packets", sum(shard -> shard.sightings.copies)),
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
    return reordering.report(sum(shard -> shard.tcp.table.evicted()));
  }

  /** Where a limit made the results less than exact. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    warnOfEvictions(shard -> shard.tcp.table, "TCP connections", warnings);
    warnOfEvictions(shard -> shard.dns.table, "DNS queries", warnings);
    warnOfEvictions(shard -> shard.ntp.table, "NTP queries", warnings);
    warnOfEvictions(shard -> shard.quic.table, "QUIC connections", warnings);
    if (givenUp() > 0) {
      warnings.add(
          "the results are not exact: too many segments waited for an ACK, and the oldest "
              + givenUp()
              + " were not timed");
    }
    if (reordering.hasLostPrefixes()) {
      warnings.add(
          "the count of reordering is not exact: there are too many prefixes, and light ones were"
              + " dropped");
    }
    if (summary.health.hasLostPrefixes()) {
      warnings.add("there are too many prefixes, and light ones have no history" + MORE_HEAP);
    }
    return warnings;
  }

  private void warnOfEvictions(
      Function<Shard, FlowTable> table, String what, List<String> warnings) {
    if (sum(shard -> table.apply(shard).evicted()) > 0) {
      warnings.add(
          "the results are not exact: past "
              + sum(shard -> table.apply(shard).limit())
              + " "
              + what
              + " at once, the "
              + sum(shard -> table.apply(shard).evicted())
              + " idlest were forgotten"
              + MORE_HEAP);
    }
  }

  private Report rtt() {
    Delays rtt = merged(shard -> shard.tcp.rtt);
    Distribution distribution = rtt.distribution();
    Double pairs = rtt.samples == 0 ? null : distribution.count();
    Report prefixes = summary.slow.byPrefix();
    Document segments =
        Document.EMPTY
            .with("recorded", rtt.requests)
            .with("table_full", givenUp())
            .with("replaced_oldest", 0L)
            .with("not_full_size", 0L)
            .with("ambiguous", 0L);
    Document document =
        Document.EMPTY
            .with("samples", rtt.samples)
            .with("stand_ins", rtt.standIns)
            .with("estimated_pairs", pairs)
            .with("estimated_pairs_low", pairs)
            .with("estimated_pairs_high", pairs)
            .withAll(distribution.summary())
            .with("implausible_samples", rtt.implausible)
            .with("segments", segments)
            .with("reclaimed_records", 0L)
            .with("slow", summary.slow.describe())
            .with("groups", List.of())
            .withAll(prefixes.document())
            .withAll(distribution.histogram());
    return new Report("rtt", document, List.of(), List.of(series("rtt", rtt)), prefixes.listing());
  }

  private Report delay() {
    Document document = Document.EMPTY;
    List<Series> series = new ArrayList<>();
    for (Pair pair : Pair.values()) {
      Delays delays =
          switch (pair) {
            case TCP_HANDSHAKE -> merged(shard -> shard.tcp.handshakes);
            case TCP_DATA -> merged(shard -> shard.tcp.data);
            case DNS -> merged(shard -> shard.dns.delays);
            case NTP -> merged(shard -> shard.ntp.delays);
            case FLOW_DURATION -> merged(shard -> shard.tcp.durations);
          };
      document = document.with(pair.key(), describe(pair, delays));
      series.add(series(pair.key(), delays));
    }
    return new Report("delay", document, List.of(), series);
  }

  // As one fridge that every request enters, and none leaves early.
  private Document describe(Pair pair, Delays delays) {
    Function<Shard, FlowTable> table =
        shard ->
            pair == Pair.DNS
                ? shard.dns.table
                : pair == Pair.NTP ? shard.ntp.table : shard.tcp.table;
    Distribution distribution = delays.distribution();
    Double pairs = delays.samples == 0 ? null : distribution.count();
    return Document.EMPTY
        .with("samples", delays.samples)
        .with("estimated_pairs", pairs)
        .with("estimated_pairs_low", pairs)
        .with("estimated_pairs_high", pairs)
        .withAll(distribution.summary())
        .with("requests", delays.requests)
        .with(
            "repeated_requests",
            pair == Pair.DNS ? Long.valueOf(sum(shard -> shard.dns.repeats)) : null)
        .with("evicted_requests", sum(shard -> table.apply(shard).evicted()))
        .with("capped_samples", 0L)
        .with("implausible_samples", delays.implausible)
        .with("combine", "pooled")
        .with(
            "fridges",
            List.of(
                Document.EMPTY
                    .with("slots", sum(shard -> table.apply(shard).limit()))
                    .with("entry_probability", 1.0)))
        .with("retunes", 0L)
        .withAll(distribution.histogram());
  }

  private Report quic() {
    Delays periods = merged(shard -> shard.quic.periods);
    Distribution distribution = periods.distribution();
    Document document =
        Document.EMPTY
            .with("samples", periods.samples)
            .withAll(distribution.summary())
            .with("packets", sum(shard -> shard.quic.packets))
            .with("packets_without_slot", 0L)
            .with("unproven_edges", sum(shard -> shard.quic.unproven))
            .with("irregular_edges", sum(shard -> shard.quic.irregular))
            .withAll(distribution.histogram());
    return new Report("quic", document, List.of(), List.of(series("quic", periods)));
  }

  // For the text alone: nothing scrapes an analysis.
  private static Series series(String title, Delays delays) {
    return new Series(title, title, "", Map.of(), delays.samples, delays.distribution());
  }

  private long givenUp() {
    return sum(shard -> shard.tcp.flights.givenUp());
  }

  private long sum(ToLongFunction<Shard> count) {
    long sum = 0;
    for (Shard shard : engine.shards) {
      sum += count.applyAsLong(shard);
    }
    return sum;
  }

  private Delays merged(Function<Shard, Delays> delays) {
    return Delays.sum(engine.shards.stream().map(delays).toList());
  }
}
