package io.p4pulse.export;

import com.google.common.net.HostAndPort;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.snapshot.Times;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Formats the lists in the reports as text tables: prefixes, servers, connections, SLAs, links and
 * flows.
 */
public final class ListTables {
  private record Column(String heading, Function<Document, String> cell) {}

  private ListTables() {}

  /** Formats a report's lists. The result is empty if the report has nothing to list. */
  public static String format(Report report) {
    if (report.document().fields().get("enabled") instanceof Boolean enabled && !enabled) {
      return "";
    }
    return switch (report.name()) {
      case "prefixes", "servers", "connections" -> health(report.name(), report.document());
      case "links" -> links(report.document());
      case "flows" -> flows(report.document());
      case "rtt" -> slas(report.document()) + slowPrefixes(report.document());
      case "reordering" -> reordering(report.document()) + heavyFlows(report.document());
      default -> "";
    };
  }

  /**
   * Formats a table of how many of the truly reordered prefixes each sampling method and size
   * found. The result is empty if there are no trials.
   */
  public static String recall(List<Document> trials) {
    return table(
        "Recall of the heavily reordered prefixes",
        trials,
        text("method", "method"),
        count("buckets", "buckets"),
        count("in the table", "heavy_hitter_slots"),
        text("size from", "size_from"),
        count("named", "named"),
        percent("recall", row -> row.number("recall")),
        count("false positives", "false_positives"),
        new Column("reports per packet", row -> decimal("%.5f", row.number("reports_per_packet"))));
  }

  private static String health(String name, Document report) {
    List<Column> columns =
        new ArrayList<>(
            switch (name) {
              case "prefixes" ->
                  List.of(
                      new Column(
                          "prefix",
                          row ->
                              row.fields().get("prefix")
                                  + ownerOf(row)
                                  + (Objects.equals(row.fields().get("local"), true)
                                      ? " (local)"
                                      : "")),
                      time("median RTT", "rtt_seconds"),
                      time("p95", "rtt_p95_seconds"),
                      count("samples", "samples"));
              case "servers" ->
                  List.of(
                      endpoint("server"),
                      time("mean RTT", "rtt_seconds"),
                      count("connections", "connections"));
              default ->
                  List.of(
                      endpoint("client"),
                      endpoint("server"),
                      new Column(
                          "start, UTC",
                          row -> Times.toTheSecond(String.valueOf(row.fields().get("start")))),
                      time("mean RTT", "rtt_seconds"));
            });
    if (report.fields().get("columns") instanceof List<?> counters) {
      counters.stream()
          .map(Object::toString)
          .filter(counter -> isShown(counter, report.list(name)))
          .forEach(counter -> columns.add(count(counter, counter)));
    }
    String title = name.substring(0, 1).toUpperCase(Locale.ROOT) + name.substring(1);
    return table(title, report.list(name), columns.toArray(Column[]::new))
        + omittedRows(report, name)
        + (name.equals("prefixes") ? "" : timeSpent(name, report.list(name)));
  }

  // Most problems do not occur in most captures, and their columns would make the table too wide.
  private static boolean isShown(String counter, List<Document> rows) {
    return Stream.of(Selection.Sort.values()).anyMatch(sort -> sort.field().equals(counter))
        || rows.stream().anyMatch(row -> row.number(counter).orElse(0) != 0);
  }

  private static String timeSpent(String name, List<Document> rows) {
    List<Column> columns =
        new ArrayList<>(name.equals("servers") ? List.of() : List.of(endpoint("client")));
    columns.add(endpoint("server"));
    columns.add(count("bytes", "bytes"));
    columns.add(count("bit/s", "throughput_bits_per_second"));
    columns.add(time("duration", "duration_seconds"));
    for (TimeShare share : TimeShare.values()) {
      columns.add(new Column(share.heading(), row -> TimeShare.percent(share.of(row))));
    }
    return table("Where the time of these " + name + " went", rows, columns.toArray(Column[]::new));
  }

  private static String ownerOf(Document row) {
    Map<String, Object> fields = row.fields();
    return fields.containsKey("name")
        ? " " + fields.get("name")
        : fields.containsKey("asn") ? " AS" + fields.get("asn") : "";
  }

  private static Column endpoint(String role) {
    return new Column(
        role,
        row ->
            HostAndPort.fromParts(
                    String.valueOf(row.fields().get(role)),
                    (int) row.number(role + "_port").orElseThrow())
                .toString());
  }

  private static String slas(Document rtt) {
    List<Document> rows = new ArrayList<>();
    for (Document group : rtt.list("groups")) {
      if (group.fields().get("sla") instanceof Document sla) {
        rows.add(sla.with("name", group.fields().get("name")));
      }
    }
    return table(
        "SLAs",
        rows,
        text("group", "name"),
        text("quantile", "quantile"),
        time("limit", "limit_seconds"),
        count("samples", "samples"),
        count("over limit", "samples_over_limit"),
        text("state", "state"));
  }

  private static String slowPrefixes(Document rtt) {
    return table(
            "Slow samples by remote prefix (including waits at the hosts, such as delayed ACKs)",
            rtt.list("prefixes"),
            text("prefix", "prefix"),
            count("samples", "slow_samples"),
            time("mean", "mean_seconds"),
            time("max", "max_seconds"))
        + omittedRows(rtt, "prefixes");
  }

  private static String reordering(Document reordering) {
    Map<String, Object> fields = reordering.fields();
    String title =
        "Heavily reordered prefixes (%s, definition %s): %s"
            .formatted(
                fields.get("method"),
                fields.get("definition"),
                fields.getOrDefault("heavy_prefixes", "unknown without digests"));
    List<Document> rows = reordering.list("prefixes");
    String table =
        table(
            title
                + "\n"
                + "These are the senders. A retransmission after a loss also counts as out of order"
                + " here.",
            rows,
            text("prefix", "prefix"),
            count("packets", "packets"),
            count("out of order", "out_of_order"),
            percent("share", row -> row.number("share")));
    return rows.isEmpty() ? "\n" + title + "\n" : table + omittedRows(reordering, "prefixes");
  }

  private static String heavyFlows(Document reordering) {
    return table(
            "Reordering in the busiest flows",
            reordering.list("heavy_flows"),
            text("sender", "sender"),
            text("port", "sender_port"),
            text("receiver", "receiver"),
            text("port", "receiver_port"),
            count("packets", "packets"),
            count("out of order", "out_of_order"))
        + omittedRows(reordering, "heavy_flows");
  }

  private static String links(Document links) {
    return table(
            "Links",
            links.list("links"),
            text("link", "name"),
            text("role", "role"),
            count("sent", "sent_packets"),
            count("lost", "lost_packets"),
            count("samples", "delay_samples"),
            time("mean", "delay_mean_seconds"),
            time("deviation", "delay_stddev_seconds"))
        + problems(links.list("links"));
  }

  private static String flows(Document flows) {
    return table(
            "Flows",
            flows.list("flows"),
            text("flow", "name"),
            text("position", "position"),
            text("state", "state"),
            count("packets", "packets"),
            count("lost", "lost_packets"),
            new Column("maximum undercount", ListTables::shortfall))
        + problems(flows.list("flows"));
  }

  private static String shortfall(Document flow) {
    OptionalDouble factor = flow.number("shortfall_per_lost_packet");
    return factor.isPresent() ? decimal("%.3g per lost packet", factor) : "";
  }

  private static String problems(List<Document> rows) {
    return rows.stream()
        .map(Document::fields)
        .filter(row -> row.containsKey("problem"))
        .map(row -> row.get("name") + ": " + row.get("problem") + "\n")
        .collect(Collectors.joining());
  }

  static String omittedRows(Document document, String field) {
    int shown = document.list(field).size();
    double more = document.number("matching_" + field).orElse(0) - shown;
    return shown > 0 && more > 0 ? "and " + TextTable.count(more) + " more\n" : "";
  }

  private static String table(String title, List<Document> rows, Column... columns) {
    TextTable table = new TextTable(Stream.of(columns).map(Column::heading).toArray(String[]::new));
    for (Document row : rows) {
      table.add(Stream.of(columns).map(column -> column.cell().apply(row)).toList());
    }
    return rows.isEmpty() ? "" : "\n" + title + "\n" + table.format();
  }

  private static Column text(String heading, String field) {
    return new Column(heading, row -> String.valueOf(row.fields().get(field)));
  }

  private static Column count(String heading, String field) {
    return new Column(heading, row -> TextTable.count(row.number(field)));
  }

  private static Column time(String heading, String field) {
    return new Column(heading, row -> TextTable.time(row.number(field)));
  }

  private static Column percent(String heading, Function<Document, OptionalDouble> share) {
    return new Column(heading, row -> TextTable.percent(share.apply(row)));
  }

  private static String decimal(String format, OptionalDouble value) {
    return value.isEmpty()
        ? TextTable.ABSENT
        : String.format(Locale.ROOT, format, value.getAsDouble());
  }
}
