package io.p4pulse.exact;

import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.Retunes;
import io.p4pulse.measure.fridge.DelayMetrics;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.quic.QuicMeasurement;
import io.p4pulse.measure.rtt.RttMetrics;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToLongFunction;

/** The engine's delays as the reports {@code rtt}, {@code delay} and {@code quic}. */
record DelayReports(ExactEngine engine) {
  Report rtt() {
    GroupedDelays delays = merged(totals -> totals.rtt);
    Distribution distribution = delays.all.distribution();
    SlowSampleLog slow = engine.aggregator.slowSamples;
    SlaTracker slas = engine.aggregator.slas;
    Report prefixes = slow.byPrefix();
    long untimed = engine.sum(shard -> shard.context.totals.untimedSegments);
    // The outcomes after the first two occur only in a switch's table.
    IntToLongFunction segments =
        outcome -> outcome == 0 ? delays.requests : outcome == 1 ? untimed : 0;
    List<Document> groups = new ArrayList<>();
    List<Series> series =
        new ArrayList<>(List.of(RttMetrics.series(delays.all.samples, distribution)));
    for (String name : engine.settings.groups().names()) {
      Distribution ofGroup = delays.ofGroup(name).distribution();
      groups.add(RttMetrics.describeGroup(name, ofGroup, slas.describe(name)));
      series.add(RttMetrics.groupSeries(name, ofGroup));
    }
    Document document =
        Document.EMPTY
            .with("samples", delays.all.samples)
            .with("stand_ins", delays.all.standIns)
            .withAll(summaryOf(distribution))
            .with("implausible_samples", delays.implausible)
            .with("segments", RttMetrics.describeSegments(segments))
            .with("reclaimed_records", 0L)
            .with("slow", slow.describe())
            .with("groups", groups)
            .withAll(prefixes.document())
            .withAll(distribution.histogram());
    List<Metric> metrics =
        RttMetrics.counters(distribution.count(), segments, delays.implausible, slow.count());
    metrics.add(RttMetrics.slowReportsLost(0));
    metrics.addAll(RttMetrics.underLoss(delays.all.standIns, 0));
    metrics.addAll(slas.metrics());
    metrics.addAll(prefixes.metrics());
    return new Report("rtt", document, metrics, series, prefixes.listing());
  }

  Report delay() {
    Document document = Document.EMPTY;
    List<Metric> metrics = new ArrayList<>();
    List<Series> series = new ArrayList<>();
    for (Pair pair : Pair.values()) {
      if (engine.settings.isEnabled("delay." + pair.key())) {
        Report part = reportOf(pair);
        document = document.with(pair.key(), part.document());
        metrics.addAll(part.metrics());
        series.addAll(part.series());
      }
    }
    return new Report("delay", document, metrics, series);
  }

  Report quic() {
    return QuicMeasurement.report(
        merged(totals -> totals.quic).all.distribution(),
        engine.sum(shard -> shard.context.totals.quicPackets),
        0,
        engine.sum(shard -> shard.context.totals.unprovenEdges),
        engine.sum(shard -> shard.context.totals.irregularEdges));
  }

  // The report has a switch's format. It shows one fridge that admits every request and keeps it
  // until its response.
  private Report reportOf(Pair pair) {
    GroupedDelays delays = merged(totals -> totals.of(pair));
    Distribution distribution = delays.all.distribution();
    NamedCounts counts =
        NamedCounts.of(
            DelayMetrics.PREFIX,
            DelayMetrics.COUNTS,
            delays.requests,
            engine.sum(shard -> shard.tableOf(pair).evicted()),
            delays.all.samples,
            0,
            delays.implausible);
    Retunes none = new Retunes("delay." + pair.key() + ".fridges");
    List<Document> groups = new ArrayList<>();
    List<Series> series =
        new ArrayList<>(List.of(DelayMetrics.series(pair, delays.all.samples, distribution)));
    for (String name : engine.settings.groupsOf(pair).names()) {
      Distribution ofGroup = delays.ofGroup(name).distribution();
      groups.add(
          Document.EMPTY
              .with("name", name)
              .withAll(summaryOf(ofGroup))
              .withAll(ofGroup.histogram()));
      series.add(DelayMetrics.groupSeries(pair, name, delays.ofGroup(name).samples, ofGroup));
    }
    Document fridge =
        Document.EMPTY
            .with("slots", engine.sum(shard -> shard.tableOf(pair).limit()))
            .with("entry_probability", 1.0);
    Document document =
        Document.EMPTY
            .with("samples", delays.all.samples)
            .withAll(summaryOf(distribution))
            .withAll(counts.describe())
            .with("repeated_requests", pair == Pair.DNS ? delays.repeatedRequests : null)
            .with("combine", "pooled")
            .with("fridges", List.of(fridge))
            .withAll(none.describe())
            .with("groups", groups.isEmpty() ? null : groups)
            .withAll(distribution.histogram());
    List<Metric> metrics = new ArrayList<>(counts.metrics());
    if (pair == Pair.DNS) {
      metrics.add(DelayMetrics.repeatedRequests(delays.repeatedRequests));
    }
    metrics.replaceAll(metric -> metric.labelled("pair", pair.key()));
    metrics.add(none.metric());
    return new Report(pair.key(), document, metrics, series);
  }

  // The exact number of pairs is known, so both ends of its confidence interval are equal to it.
  private static Document summaryOf(Distribution distribution) {
    Double pairs = distribution.count() == 0 ? null : distribution.count();
    return Document.EMPTY
        .with("estimated_pairs", pairs)
        .with("estimated_pairs_low", pairs)
        .with("estimated_pairs_high", pairs)
        .withAll(distribution.summary());
  }

  private GroupedDelays merged(Function<ShardTotals, GroupedDelays> delays) {
    GroupedDelays sum = new GroupedDelays(0);
    engine.shards.forEach(shard -> sum.addAll(delays.apply(shard.context.totals)));
    return sum;
  }
}
