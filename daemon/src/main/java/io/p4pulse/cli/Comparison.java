package io.p4pulse.cli;

import io.p4pulse.export.TextTable;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.Truth;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;

/** The generator's truth about its clients' requests, set beside the estimates. */
final class Comparison {
  private final Map<String, Truth> truths = new HashMap<>();

  void observe(GeneratedPacket packet) {
    for (GeneratedPacket.Answer answer : packet.answers()) {
      if (answer.askedByClient()) {
        truth(answer.series()).add(answer.nanos());
      }
    }
  }

  String format(Snapshot snapshot) {
    TextTable table = new TextTable("", "", "samples", "pairs", "mean", "p50", "p95", "p99");
    for (Report report : snapshot.reports()) {
      for (Series series : report.series()) {
        Distribution estimate = series.distribution();
        Truth truth = truth(series.title());
        table.add(
            row(
                List.of(
                    series.title(),
                    "estimate",
                    TextTable.count((double) series.samples()),
                    estimate.count() > 0 ? TextTable.count(estimate.count()) : TextTable.ABSENT),
                estimate.mean(),
                estimate::quantile));
        table.add(
            row(
                List.of("", "truth", "", TextTable.count((double) truth.count())),
                truth.meanSeconds(),
                truth::quantileSeconds));
      }
    }
    return table.format();
  }

  private Truth truth(String series) {
    return truths.computeIfAbsent(series, name -> new Truth());
  }

  private static List<String> row(
      List<String> start, OptionalDouble mean, DoubleFunction<OptionalDouble> quantiles) {
    List<String> cells = new ArrayList<>(start);
    cells.add(TextTable.time(mean));
    DoubleStream.of(0.5, 0.95, 0.99).mapToObj(quantiles).map(TextTable::time).forEach(cells::add);
    return cells;
  }
}
