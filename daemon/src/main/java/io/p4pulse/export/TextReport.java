package io.p4pulse.export;

import static java.util.Objects.requireNonNull;

import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Formats reports as text, in this order: the verdict and the findings, the link between two
 * captures, the packet counts, the lists of prefixes, servers and connections, the distributions, a
 * histogram of the RTT, and the other lists.
 */
public final class TextReport {
  /** The number of rows of each list that is shown by default. */
  public static final int DEFAULT_ROWS = 20;

  private static final List<String> HEALTH =
      List.of(
          "verdict",
          "incidents",
          "findings",
          "observations",
          "network_rtt",
          "prefixes",
          "servers",
          "connections");
  private static final String DELAYS_TITLE =
      "Delays (network_rtt is the RTT of the whole path; the others include waits at the hosts)\n";
  private static final int MAX_BAR_LENGTH = 48;

  private TextReport() {}

  public static String format(List<Report> reports) {
    return format(reports, null);
  }

  /**
   * Formats reports that were filtered by a prefix. Headings say which parts are filtered, and
   * which cover all traffic.
   */
  public static String format(List<Report> reports, @Nullable String prefix) {
    List<Report> health =
        reports.stream()
            .filter(report -> HEALTH.contains(report.name()))
            .sorted(Comparator.comparingInt(report -> HEALTH.indexOf(report.name())))
            .toList();
    String answer = HealthText.answer(health);
    StringBuilder text =
        new StringBuilder(prefix == null || answer.isEmpty() ? "" : "Only " + prefix + ":\n");
    text.append(answer).append(answer.isEmpty() ? "" : "\n");
    reports.stream()
        .filter(report -> report.name().equals("link"))
        .forEach(report -> text.append(LinkText.format(report.document())).append('\n'));
    text.append(prefix == null ? "" : "Of all traffic: ");
    reports.stream()
        .filter(report -> report.name().equals("packets"))
        .forEach(
            report ->
                text.append(
                    packets(report.document().fields(), copies(reports) + tunnels(reports))));
    String lists = health.stream().map(ListTables::format).collect(Collectors.joining());
    if (!lists.isEmpty()) {
      text.append(prefix == null ? "" : "Only " + prefix + ":\n")
          .append(lists.substring(1))
          .append('\n');
    }
    text.append(prefix == null ? "" : "Of all traffic, except for the lists of prefixes:\n");

    List<Series> all =
        reports.stream()
            .sorted(Comparator.comparing(report -> !HEALTH.contains(report.name())))
            .flatMap(report -> report.series().stream())
            .toList();
    TextTable table = new TextTable("", "samples", "pairs", "mean", "p50", "p95", "p99", "max");
    for (Series series : all) {
      List<String> row = new ArrayList<>(List.of(series.title()));
      row.addAll(estimates(series));
      row.add(TextTable.time(series.distribution().max()));
      table.add(row);
    }
    text.append(all.isEmpty() ? "" : DELAYS_TITLE + table.format());
    all.stream()
        .filter(series -> series.samples() > 0)
        .findFirst()
        .ifPresent(series -> text.append('\n').append(histogram(series)));
    reports.stream()
        .filter(report -> !HEALTH.contains(report.name()))
        .forEach(report -> text.append(ListTables.format(report)));
    return text.toString();
  }

  /** The cells for samples, pairs, mean, p50, p95 and p99. */
  public static List<String> estimates(Series series) {
    Distribution delays = series.distribution();
    List<String> cells = new ArrayList<>();
    cells.add(
        series.samples() == Series.UNCOUNTED ? "" : TextTable.count((double) series.samples()));
    cells.add(delays.count() > 0 ? TextTable.count(delays.count()) : TextTable.ABSENT);
    cells.addAll(times(delays.mean(), delays::quantile));
    return cells;
  }

  /** The cells for mean, p50, p95 and p99. */
  public static List<String> times(OptionalDouble mean, DoubleFunction<OptionalDouble> quantile) {
    return Stream.of(mean, quantile.apply(0.5), quantile.apply(0.95), quantile.apply(0.99))
        .map(TextTable::time)
        .toList();
  }

  private static String copies(List<Report> reports) {
    return reports.stream()
        .filter(report -> report.name().equals("copies"))
        .map(report -> report.document().fields().getOrDefault("packets", 0L))
        .filter(count -> !count.equals(0L))
        .map(count -> "; " + count + (count.equals(1L) ? " was a duplicate" : " were duplicates"))
        .collect(Collectors.joining());
  }

  private static String tunnels(List<Report> reports) {
    return reports.stream()
        .filter(report -> report.name().equals("tunnels"))
        .map(
            report ->
                report.document().fields().get("opened") instanceof Document opened
                    ? nonZero(opened)
                    : "")
        .filter(counts -> !counts.isEmpty())
        .map(counts -> "; opened " + counts)
        .collect(Collectors.joining());
  }

  private static String nonZero(Document counts) {
    return counts.fields().entrySet().stream()
        .filter(count -> !count.getValue().equals(0L))
        .map(count -> count.getValue() + " " + count.getKey())
        .collect(Collectors.joining(", "));
  }

  private static String packets(Map<String, Object> counts, String copies) {
    return counts.get("total")
        + " packets: "
        + counts.get("measured")
        + " measured, "
        + withReasons(counts, "ignored")
        + ", "
        + withReasons(counts, "skipped")
        + copies
        + "\n\n";
  }

  private static String withReasons(Map<String, Object> counts, String outcome) {
    String reasons = nonZero((Document) requireNonNull(counts.get(outcome + "_by_reason")));
    return counts.get(outcome) + " " + outcome + (reasons.isEmpty() ? "" : " (" + reasons + ")");
  }

  private static String histogram(Series series) {
    NavigableMap<Double, Double> buckets = new TreeMap<>();
    double weight = 0;
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      weight += series.distribution().weight(bin);
      if (Bins.isExported(bin) && (weight > 0 || !buckets.isEmpty())) {
        buckets.put(Bins.upperSeconds(bin), weight);
        weight = 0;
      }
    }
    while (!buckets.isEmpty() && buckets.lastEntry().getValue() == 0) {
      buckets.pollLastEntry();
    }
    double greatest = buckets.values().stream().max(Double::compare).orElse(1.0);
    TextTable table = new TextTable(series.title() + " up to", "count", "");
    buckets.forEach(
        (bound, count) -> {
          String bar = "#".repeat((int) Math.ceil(MAX_BAR_LENGTH * count / greatest));
          table.add(
              List.of(
                  bound.isInfinite() ? "any" : TextTable.time(OptionalDouble.of(bound)),
                  TextTable.count(count),
                  bar + " ".repeat(Math.max(0, MAX_BAR_LENGTH - bar.length()))));
        });
    return table
        .format()
        .lines()
        .map(line -> line.stripTrailing() + "\n")
        .collect(Collectors.joining());
  }
}
