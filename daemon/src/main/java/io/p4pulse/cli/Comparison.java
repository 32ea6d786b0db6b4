package io.p4pulse.cli;

import io.p4pulse.export.TextReport;
import io.p4pulse.export.TextTable;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.Truth;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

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
        Truth truth = truth(series.title());
        table.add(row(TextReport.estimates(series), series.title(), "estimate"));
        List<String> times = TextReport.times(truth.meanSeconds(), truth::quantileSeconds);
        table.add(row(times, "", "truth", "", TextTable.count((double) truth.count())));
      }
    }
    return table.format();
  }

  private Truth truth(String series) {
    return truths.computeIfAbsent(series, name -> new Truth());
  }

  private static List<String> row(List<String> figures, String... lead) {
    return Stream.concat(Stream.of(lead), figures.stream()).toList();
  }
}
