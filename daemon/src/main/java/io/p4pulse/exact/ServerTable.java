package io.p4pulse.exact;

import io.p4pulse.health.Counter;
import io.p4pulse.health.Counts;
import io.p4pulse.snapshot.Document;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * The sums of connections by their server's address and port. When the table is full, it keeps the
 * servers with the most packets.
 */
final class ServerTable {
  /** The sums of one server. */
  static final class Server implements ConnectionLog.Row {
    final SocketAddress address;
    long firstSeen = Long.MAX_VALUE;
    long lastSeen;
    Transfer transfer = Transfer.NONE;

    private final Counts counts = new Counts();
    // A copy of the packet count in counts, where it would be slower to read.
    private long packets;
    private long connections;
    private long connectionsWithRtt;
    private long rttSum;

    private Server(SocketAddress address) {
      this.address = address;
    }

    @Override
    public double meanRtt() {
      return connectionsWithRtt == 0 ? 0 : (double) rttSum / (double) connectionsWithRtt;
    }

    @Override
    public Counts counts() {
      return counts;
    }

    @Override
    public Document describe() {
      Document.Builder row =
          Document.builder()
              .with("server", address.addressText())
              .with("server_port", address.port())
              .with("connections", connections)
              .with("rtt_seconds", connectionsWithRtt == 0 ? null : meanRtt() / 1e9);
      return counts.describe(Diagnoses.MODEL.columns(), transfer.describe(row)).build();
    }

    private void add(ConnectionRow connection) {
      counts.addAll(connection.counts());
      packets = counts.get(Counter.PACKETS);
      transfer = transfer.plus(connection.transfer());
      connections++;
      connectionsWithRtt += connection.rtt() == 0 ? 0 : 1;
      rttSum += connection.rtt();
      firstSeen = Math.min(firstSeen, connection.firstSeen());
      lastSeen = Math.max(lastSeen, connection.lastSeen());
    }

    private Server copy() {
      Server copy = new Server(address);
      copy.counts.addAll(counts);
      copy.transfer = transfer;
      copy.packets = packets;
      copy.connections = connections;
      copy.connectionsWithRtt = connectionsWithRtt;
      copy.rttSum = rttSum;
      copy.firstSeen = firstSeen;
      copy.lastSeen = lastSeen;
      return copy;
    }
  }

  private final List<Server> servers = new ArrayList<>();
  private final Map<SocketAddress, Server> byAddress = new HashMap<>();
  private final int capacity;
  private long omitted;

  ServerTable(int capacity) {
    this.capacity = capacity;
  }

  void add(ConnectionRow connection) {
    Server server = byAddress.get(connection.server());
    if (server == null) {
      if (servers.size() == capacity) {
        dropLeastBusyQuarter();
      }
      server = new Server(connection.server());
      put(server);
    }
    server.add(connection);
  }

  Collection<Server> all() {
    return servers;
  }

  /** The number of servers that were dropped to make room. */
  long omitted() {
    return omitted;
  }

  void forgetBefore(long time) {
    removeIf(server -> server.lastSeen < time);
  }

  ServerTable copy() {
    ServerTable copy = new ServerTable(capacity);
    servers.forEach(server -> copy.put(server.copy()));
    copy.omitted = omitted;
    return copy;
  }

  private void put(Server server) {
    servers.add(server);
    byAddress.put(server.address, server);
  }

  private void removeIf(Predicate<Server> test) {
    servers.stream().filter(test).forEach(server -> byAddress.remove(server.address));
    servers.removeIf(test);
  }

  private void dropLeastBusyQuarter() {
    long[] packets = servers.stream().mapToLong(server -> server.packets).sorted().toArray();
    removeIf(server -> server.packets <= packets[capacity / 4]);
    omitted += capacity - servers.size();
  }
}
