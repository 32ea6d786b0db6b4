package io.p4pulse.exact;

import static io.p4pulse.exact.Side.IS_CLIENT;
import static io.p4pulse.exact.Side.IS_UNANSWERED;
import static io.p4pulse.exact.Side.PACKETS;
import static io.p4pulse.exact.Side.START_TIME;
import static io.p4pulse.exact.Side.STATE;

import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Times;
import io.p4pulse.snapshot.View;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The connections and the servers of a capture. Of too many it keeps the worst and the busiest. */
final class ConnectionLog implements FlowTable.Owner {
  private static final int MOST = 1 << 14;
  private static final List<ToLongFunction<Row>> FIGURES =
      List.of(Row::path, Row::packets, Row::retransmitted, Row::reordered);

  // The words of a live connection.
  private static final int PATH_SUM = 0;
  private static final int PATHS = 1;
  private static final int RETRANSMITTED = 2;
  private static final int REORDERED = 3;
  private static final int FIGURES_KEPT = 4;

  // The words of a server, which are all longs.
  private static final int CONNECTIONS = FlowTable.HEADER;
  private static final int ALL_PACKETS = CONNECTIONS + 2;
  private static final int ALL_RETRANSMITTED = ALL_PACKETS + 2;
  private static final int ALL_REORDERED = ALL_RETRANSMITTED + 2;
  private static final int UNANSWERED = ALL_REORDERED + 2;
  private static final int TIMED = UNANSWERED + 2;
  private static final int TIME_SUM = TIMED + 2;

  record End(long high, long low, int port) {
    String text() {
      return Network.format(high, low);
    }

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

  // For each shard, the figures of each of its live connections.
  private final long[][] live = new long[Batch.SHARDS][0];
  private final FlowTable servers;
  private final FlowKey key = new FlowKey();
  // Once there are too many, a connection must pass one of these figures.
  private final long[] bars = {-1, -1, -1, -1};
  private List<Row> rows = new ArrayList<>();
  private long total;

  ConnectionLog() {
    servers = new FlowTable(TIME_SUM + 2, 4 * MOST, this);
  }

  @Override
  public long lifetime(int at) {
    return Long.MAX_VALUE;
  }

  /** A record at its end. */
  static Parcel.Ended describe(FlowTable table, int at) {
    int[] words = table.words;
    int client = clientOf(table, at);
    return new Parcel.Ended(
        at,
        endOf(table, at, client),
        endOf(table, at, 1 - client),
        Words.getLong(words, at + START_TIME),
        (long) words[Side.of(at, 0) + PACKETS] + words[Side.of(at, 1) + PACKETS],
        (words[at + STATE] & IS_UNANSWERED) != 0);
  }

  /** Takes a round trip of the connection at this place in a shard's table, or 0. */
  void addPath(int shard, int place, long path) {
    if (path != 0) {
      int at = figuresOf(shard, place);
      live[shard][at + PATH_SUM] += path;
      live[shard][at + PATHS]++;
    }
  }

  void addRepeat(int shard, int place, boolean wasSentAgain) {
    int at = figuresOf(shard, place);
    live[shard][at + (wasSentAgain ? RETRANSMITTED : REORDERED)]++;
  }

  void add(int shard, Parcel.Ended ended) {
    int at = figuresOf(shard, ended.place());
    long[] figures = live[shard];
    long path = figures[at + PATHS] == 0 ? 0 : figures[at + PATH_SUM] / figures[at + PATHS];
    long retransmitted = figures[at + RETRANSMITTED];
    long reordered = figures[at + REORDERED];
    Arrays.fill(figures, at, at + FIGURES_KEPT, 0);
    long packets = ended.packets();
    boolean isUnanswered = ended.isUnanswered();
    total++;
    if (path > bars[0] || packets > bars[1] || retransmitted > bars[2] || reordered > bars[3]) {
      rows.add(
          new Row(
              ended.client(),
              ended.server(),
              ended.start(),
              path,
              packets,
              retransmitted,
              reordered,
              isUnanswered));
      if (rows.size() > 2 * MOST) {
        thinOut();
      }
    }
    key.setAlone(ended.server().high, ended.server().low, ended.server().port);
    int server = servers.find(key, key.hash);
    server = server == FlowTable.NONE ? servers.add(key, key.hash, 0) : server;
    raise(server + CONNECTIONS, 1);
    raise(server + ALL_PACKETS, packets);
    raise(server + ALL_RETRANSMITTED, retransmitted);
    raise(server + ALL_REORDERED, reordered);
    raise(server + UNANSWERED, isUnanswered ? 1 : 0);
    raise(server + TIMED, path == 0 ? 0 : 1);
    raise(server + TIME_SUM, path);
    // The table evicts the earliest, which are then the lightest.
    servers.setTime(server, count(server + ALL_PACKETS));
  }

  /** Which others are still there depends on when each ended. */
  void finish() {
    if (total > rows.size()) {
      thinOut();
    }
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
              selection
                  .sort()
                  .sorted(
                      rows.apply(
                              end ->
                                  prefix == null
                                      || prefix.overlaps(new Network(end.address(), Network.BITS)))
                          .toList()));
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
                    .with("client", row.client.text())
                    .with("client_port", row.client.port)
                    .with("server", row.server.text())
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
                    .with("server", endOf(servers, at, 0).text())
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
  private static int clientOf(FlowTable connections, int at) {
    for (int end = 0; end < 2; end++) {
      if (Side.has(connections.words, Side.of(at, end), IS_CLIENT)) {
        return end;
      }
    }
    return connections.port(at, 0) > connections.port(at, 1) ? 0 : 1;
  }

  private int figuresOf(int shard, int place) {
    int at = place / Side.STRIDE * FIGURES_KEPT;
    if (at >= live[shard].length) {
      live[shard] = Arrays.copyOf(live[shard], 2 * (at + FIGURES_KEPT));
    }
    return at;
  }

  private void thinOut() {
    BitSet kept = new BitSet();
    for (int i = 0; i < bars.length; i++) {
      bars[i] = keepWorst(rows.stream().mapToLong(FIGURES.get(i)).toArray(), kept);
    }
    rows = kept.stream().mapToObj(rows::get).collect(Collectors.toCollection(ArrayList::new));
  }

  // Of equals, the earliest. Returns the least figure that is kept.
  private static long keepWorst(long[] figures, BitSet kept) {
    long[] sorted = figures.clone();
    Arrays.sort(sorted);
    int first = Math.max(0, sorted.length - MOST / FIGURES.size());
    long bar = sorted[first];
    long equals = Arrays.stream(sorted, first, sorted.length).filter(each -> each == bar).count();
    for (int row = 0; row < figures.length; row++) {
      if (figures[row] > bar || (figures[row] == bar && equals-- > 0)) {
        kept.set(row);
      }
    }
    return bar;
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
