package io.p4pulse.demo;

import com.google.common.math.StatsAccumulator;
import io.p4pulse.export.TextTable;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Snapshot;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Records the true delay and loss of the demo's link, and compares them with the estimates. */
final class PathTruth {
  private final StatsAccumulator delays = new StatsAccumulator();
  private final Map<String, Long> sent = new HashMap<>();
  private final Map<String, Long> lost = new HashMap<>();

  void add(String flow, OptionalLong delayNanos) {
    sent.merge(flow, 1L, Long::sum);
    lost.merge(flow, delayNanos.isPresent() ? 0L : 1L, Long::sum);
    delayNanos.ifPresent(nanos -> delays.add(nanos / 1e9));
  }

  String comparedWith(Snapshot snapshot) {
    TextTable table = new TextTable("", "", "packets", "lost", "mean", "deviation");
    for (Document link : rows(snapshot, LinkMeasurement.NAME)) {
      table.add(estimate("link", link, "sent_packets"));
      table.add(
          List.of(
              "",
              "truth",
              total(sent),
              total(lost),
              TextTable.time(OptionalDouble.of(delays.mean())),
              TextTable.time(OptionalDouble.of(delays.populationStandardDeviation()))));
    }
    for (Document flow : rows(snapshot, FlowMeasurement.NAME)) {
      Object name = flow.fields().get("name");
      table.add(estimate("flow", flow, "packets").subList(0, 4));
      table.add(List.of("", "truth", count(sent, name), count(lost, name)));
    }
    return table.format();
  }

  private static List<Document> rows(Snapshot snapshot, String name) {
    return snapshot.report(name).orElseThrow().document().list(name);
  }

  private static List<String> estimate(String kind, Document row, String packets) {
    return List.of(
        kind + " " + row.fields().get("name"),
        "measured",
        TextTable.count(row.number(packets)),
        TextTable.count(row.number("lost_packets")),
        TextTable.time(row.number("delay_mean_seconds")),
        TextTable.time(row.number("delay_stddev_seconds")));
  }

  private static String count(Map<String, Long> counts, @Nullable Object flow) {
    return TextTable.count((double) counts.getOrDefault(String.valueOf(flow), 0L));
  }

  private static String total(Map<String, Long> counts) {
    return TextTable.count(counts.values().stream().mapToDouble(Long::doubleValue).sum());
  }
}
