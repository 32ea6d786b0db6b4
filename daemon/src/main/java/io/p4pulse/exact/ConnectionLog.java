package io.p4pulse.exact;

import static io.p4pulse.exact.Side.IS_CLIENT;
import static io.p4pulse.exact.Side.IS_UNANSWERED;
import static io.p4pulse.exact.Side.PACKETS;
import static io.p4pulse.exact.Side.PATHS;
import static io.p4pulse.exact.Side.PATH_SUM;
import static io.p4pulse.exact.Side.REORDERED;
import static io.p4pulse.exact.Side.RETRANSMITTED;
import static io.p4pulse.exact.Side.START_TIME;
import static io.p4pulse.exact.Side.STATE;

import com.google.common.collect.Sets;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.snapshot.Times;
import io.p4pulse.snapshot.View;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** The connections and the servers of a capture. Of too many it keeps the worst and the busiest. */
final class ConnectionLog implements FlowTable.Owner {
  private static final int MOST = 1 << 14;
  private static final List<ToLongFunction<Row>> FIGURES =
      List.of(Row::path, Row::packets, Row::retransmitted, Row::reordered);

  // The words of a server, which are all longs.
  private static final int CONNECTIONS = FlowTable.HEADER;
  private static final int ALL_PACKETS = CONNECTIONS + 2;
  private static final int ALL_RETRANSMITTED = ALL_PACKETS + 2;
  private static final int ALL_REORDERED = ALL_RETRANSMITTED + 2;
  private static final int UNANSWERED = ALL_REORDERED + 2;
  private static final int TIMED = UNANSWERED + 2;
  private static final int TIME_SUM = TIMED + 2;

  private record End(long high, long low, int port) {
    BigInteger address() {
      return Network.address(high, low);
    }
  }

  private record Row(
      End client,
      End server,
      long start,
      long path,
      long packets,
      long retransmitted,
      long reordered,
      boolean isUnanswered) {}

  private final FlowTable connections;
  private final FlowTable servers;
  private final FlowKey key = new FlowKey();
  // Once there are too many, a connection must pass one of these figures.
  private final long[] bars = {-1, -1, -1, -1};
  private final List<Row> rows = new ArrayList<>();
  private long total;

  ConnectionLog(FlowTable connections) {
    this.connections = connections;
    servers = new FlowTable(TIME_SUM + 2, 4 * MOST, this);
  }

  @Override
  public long lifetime(int at) {
    return Long.MAX_VALUE;
  }

  /** Takes a connection at its end. */
  void add(int at) {
    int[] words = connections.words;
    int client = clientOf(at);
    long path =
        words[at + PATHS] == 0 ? 0 : Words.getLong(words, at + PATH_SUM) / words[at + PATHS];
    long packets = (long) words[Side.of(at, 0) + PACKETS] + words[Side.of(at, 1) + PACKETS];
    boolean isUnanswered = (words[at + STATE] & IS_UNANSWERED) != 0;
    total++;
    if (path > bars[0]
        || packets > bars[1]
        || words[at + RETRANSMITTED] > bars[2]
        || words[at + REORDERED] > bars[3]) {
      rows.add(
          new Row(
              endOf(connections, at, client),
              endOf(connections, at, 1 - client),
              Words.getLong(words, at + START_TIME),
              path,
              packets,
              words[at + RETRANSMITTED],
              words[at + REORDERED],
              isUnanswered));
      if (rows.size() > 2 * MOST) {
        thinOut();
      }
    }

    key.setAlone(
        connections.addressHigh(at, 1 - client),
        connections.addressLow(at, 1 - client),
        connections.port(at, 1 - client));
    int server = servers.find(key, key.hash);
    server = server == FlowTable.NONE ? servers.add(key, key.hash, 0) : server;
    raise(server + CONNECTIONS, 1);
    raise(server + ALL_PACKETS, packets);
    raise(server + ALL_RETRANSMITTED, words[at + RETRANSMITTED]);
    raise(server + ALL_REORDERED, words[at + REORDERED]);
    raise(server + UNANSWERED, isUnanswered ? 1 : 0);
    raise(server + TIMED, path == 0 ? 0 : 1);
    raise(server + TIME_SUM, path);
    // The table evicts the earliest, which are then the lightest.
    servers.setTime(server, count(server + ALL_PACKETS));
  }

  /** What the lists lack. */
  Document describe() {
    return Document.EMPTY
        .with("omitted_connections", total - rows.size())
        .with("omitted_servers", servers.evicted());
  }

  List<Report> reports() {
    return List.of(report("servers", this::servers), report("connections", this::connections));
  }

  private static Report report(String name, Function<Predicate<End>, Stream<Document>> rows) {
    View view =
        selection -> {
          Network prefix = selection.prefix() == null ? null : Network.parse(selection.prefix());
          return selection.listed(
              name,
              rows.apply(
                      end ->
                          prefix == null
                              || prefix.overlaps(new Network(end.address(), Network.BITS)))
                  .sorted(selection.sort().order().thenComparing(Selection.Sort.PACKETS.order()))
                  .toList());
        };
    return new Report(name, Document.EMPTY, List.of(), List.of(), view);
  }

  private Stream<Document> connections(Predicate<End> wanted) {
    return rows.stream()
        .filter(row -> wanted.test(row.client) || wanted.test(row.server))
        .sorted(Comparator.comparingLong(Row::start))
        .map(
            row ->
                Document.builder()
                    .with("client", Network.format(row.client.address()))
                    .with("client_port", row.client.port)
                    .with("server", Network.format(row.server.address()))
                    .with("server_port", row.server.port)
                    .with("start", Times.text(row.start))
                    .with("rtt_seconds", row.path == 0 ? null : row.path / 1e9)
                    .with("packets", row.packets)
                    .with("retransmitted", row.retransmitted)
                    .with("reordered", row.reordered)
                    .with("unanswered", row.isUnanswered ? 1 : 0)
                    .build());
  }

  private Stream<Document> servers(Predicate<End> wanted) {
    List<Integer> places = new ArrayList<>();
    servers.forEach(places::add);
    return places.stream()
        .filter(at -> wanted.test(endOf(servers, at, 0)))
        .map(
            at ->
                Document.builder()
                    .with("server", Network.format(endOf(servers, at, 0).address()))
                    .with("server_port", servers.port(at, 0))
                    .with("connections", count(at + CONNECTIONS))
                    .with(
                        "rtt_seconds",
                        count(at + TIMED) == 0
                            ? null
                            : (double) count(at + TIME_SUM) / (double) count(at + TIMED) / 1e9)
                    .with("packets", count(at + ALL_PACKETS))
                    .with("retransmitted", count(at + ALL_RETRANSMITTED))
                    .with("reordered", count(at + ALL_REORDERED))
                    .with("unanswered", count(at + UNANSWERED))
                    .build());
  }

  // With no handshake in sight, the server has the lower port.
  private int clientOf(int at) {
    for (int end = 0; end < 2; end++) {
      if (Side.has(connections.words, Side.of(at, end), IS_CLIENT)) {
        return end;
      }
    }
    return connections.port(at, 0) > connections.port(at, 1) ? 0 : 1;
  }

  private void thinOut() {
    Set<Row> kept = Sets.newIdentityHashSet();
    for (int i = 0; i < bars.length; i++) {
      List<Row> worst =
          rows.stream()
              .sorted(Comparator.comparingLong(FIGURES.get(i)).reversed())
              .limit(MOST / bars.length)
              .toList();
      kept.addAll(worst);
      bars[i] = FIGURES.get(i).applyAsLong(worst.get(worst.size() - 1));
    }
    rows.removeIf(row -> !kept.contains(row));
  }

  private static End endOf(FlowTable table, int at, int end) {
    return new End(table.addressHigh(at, end), table.addressLow(at, end), table.port(at, end));
  }

  private long count(int at) {
    return Words.getLong(servers.words, at);
  }

  private void raise(int at, long amount) {
    Words.setLong(servers.words, at, count(at) + amount);
  }
}
