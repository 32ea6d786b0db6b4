package io.p4pulse.exact;

import io.p4pulse.health.Counter;
import io.p4pulse.health.Counts;
import io.p4pulse.health.Filters;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Ranking;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.SortableView;
import io.p4pulse.snapshot.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The lists of connections and of servers. When there are too many connections, the log keeps those
 * with the highest values in each column.
 */
final class ConnectionLog {
  static final List<String> NAMES = List.of("servers", "connections");

  private static final int KEPT_PER_COLUMN = 1 << 12;
  private static final int MAX_ROWS = 1 << 15;

  private final List<ToLongFunction<ConnectionRow>> figures = figures();
  private final ServerTable servers;
  // Once the list has overflowed, a connection is listed only if it exceeds the threshold of at
  // least one column.
  private final long[] thresholds = new long[figures.size()];
  private List<ConnectionRow> rows = new ArrayList<>();
  private int maxRows = MAX_ROWS;
  private long omitted;

  ConnectionLog(ServerTable servers) {
    this.servers = servers;
    Arrays.fill(thresholds, -1);
  }

  void add(Connection connection) {
    ConnectionRow row = ConnectionRow.of(connection);
    servers.add(row);
    if (!exceedsAnyThreshold(row)) {
      omitted++;
      return;
    }
    rows.add(row);
    if (rows.size() > maxRows) {
      keepWorst();
    }
  }

  /** Drops the connections and the servers whose last packet came before this time. */
  void forgetBefore(long time) {
    servers.forgetBefore(time);
    if (rows.removeIf(row -> row.lastSeen() < time)) {
      Arrays.fill(thresholds, -1);
    }
  }

  /** Returns a copy that also contains these live connections. Any thread may read the copy. */
  ConnectionLog with(Stream<Connection> live) {
    ConnectionLog copy = new ConnectionLog(servers.copy());
    copy.rows.addAll(rows);
    copy.maxRows = maxRows;
    copy.omitted = omitted;
    System.arraycopy(thresholds, 0, copy.thresholds, 0, thresholds.length);
    live.forEachOrdered(copy::add);
    // Without this, whether a connection is listed would depend on when it ended.
    if (copy.omitted > 0) {
      copy.keepWorst();
    }
    copy.rows.sort(Comparator.comparingLong(ConnectionRow::start));
    return copy;
  }

  /** The numbers of omitted connections and servers, as fields of the {@code health} report. */
  Document omissions() {
    return Document.EMPTY
        .with("omitted_connections", omitted)
        .with("omitted_servers", servers.omitted());
  }

  List<Metric> metrics() {
    return List.of(
        Metric.gauge(
            "p4pulse_health_omitted_connections",
            "TCP connections that were left out of the list of connections because it was full."
                + " They are still measured.",
            (double) omitted),
        Metric.gauge(
            "p4pulse_health_omitted_servers",
            "Servers that were dropped from the list of servers because it was full. Their traffic"
                + " is still measured.",
            (double) servers.omitted()));
  }

  List<Report> reports(Filters filters) {
    return List.of(
        report("servers", filters, this::serverRows),
        report("connections", filters, this::connectionRows));
  }

  /** How the selected connections spent their time. The document is empty if there are none. */
  Document timeSpent(Filters.Filter filter) {
    // The sums of the servers also include the connections that were omitted from the list.
    Stream<Transfer> transfers =
        filter.takesAll()
            ? serverRows(filter).map(server -> server.transfer)
            : connectionRows(filter).map(ConnectionRow::transfer);
    Transfer sum = transfers.reduce(Transfer.NONE, Transfer::plus);
    return sum.duration() == 0 ? Document.EMPTY : sum.describe(Document.builder()).build();
  }

  /** A connection or a server. */
  interface Row {
    /** In nanoseconds; 0 if there is no sample. */
    double meanRtt();

    Counts counts();

    Document describe();
  }

  private static <R extends Row> Report report(
      String name, Filters filters, Function<Filters.Filter, Stream<R>> rows) {
    List<String> columns = Diagnoses.MODEL.columnNames();
    View view =
        selection -> {
          Filters.Filter filter = filters.of(selection, null);
          String field = selection.sortField();
          Counter column = Diagnoses.MODEL.column(field).orElse(null);
          List<R> ranked =
              Ranking.highestFirst(
                  rows.apply(filter).toList(),
                  row -> row,
                  row -> column == null ? row.meanRtt() : (double) row.counts().get(column),
                  row -> (double) row.counts().get(Counter.PACKETS));
          return selection.listed(name, ranked, Row::describe).with("columns", columns);
        };
    return new Report(name, Document.EMPTY, List.of(), List.of(), new SortableView(view, columns));
  }

  private Stream<ConnectionRow> connectionRows(Filters.Filter filter) {
    return rows.stream()
        .filter(row -> filter.overlaps(row.firstSeen(), row.lastSeen()))
        .filter(row -> takes(filter, row.client()) || takes(filter, row.server()));
  }

  private Stream<ServerTable.Server> serverRows(Filters.Filter filter) {
    return servers.all().stream()
        .filter(
            server ->
                filter.overlaps(server.firstSeen, server.lastSeen)
                    && takes(filter, server.address));
  }

  private static boolean takes(Filters.Filter filter, SocketAddress end) {
    return filter.networks() == null || filter.takes(new Network(end.address(), Network.BITS));
  }

  private static List<ToLongFunction<ConnectionRow>> figures() {
    List<ToLongFunction<ConnectionRow>> figures = new ArrayList<>(List.of(ConnectionRow::rtt));
    Diagnoses.MODEL.columns().forEach(column -> figures.add(row -> row.counts().get(column)));
    return figures;
  }

  private boolean exceedsAnyThreshold(ConnectionRow row) {
    for (int i = 0; i < thresholds.length; i++) {
      if (figures.get(i).applyAsLong(row) > thresholds[i]) {
        return true;
      }
    }
    return false;
  }

  private void keepWorst() {
    BitSet kept = new BitSet();
    for (int i = 0; i < thresholds.length && !rows.isEmpty(); i++) {
      thresholds[i] = markHighest(rows.stream().mapToLong(figures.get(i)).toArray(), kept);
    }
    omitted += rows.size() - kept.cardinality();
    rows = kept.stream().mapToObj(rows::get).collect(Collectors.toCollection(ArrayList::new));
    maxRows = Math.max(MAX_ROWS, 2 * rows.size());
  }

  // Marks the rows with the highest values, and among equal values the earliest rows. Returns the
  // lowest value that was marked.
  private static long markHighest(long[] values, BitSet marked) {
    long[] sorted = values.clone();
    Arrays.sort(sorted);
    int first = Math.max(0, sorted.length - KEPT_PER_COLUMN);
    long least = sorted[first];
    long equals = Arrays.stream(sorted, first, sorted.length).filter(each -> each == least).count();
    for (int row = 0; row < values.length; row++) {
      if (values[row] > least || (values[row] == least && equals-- > 0)) {
        marked.set(row);
      }
    }
    return least;
  }
}
