package io.p4pulse.exact;

import io.p4pulse.health.Counter;
import io.p4pulse.health.Counts;
import io.p4pulse.snapshot.Document;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;

/** The sums of connections by their server's address and port. It keeps the busiest servers. */
final class ServerTable {
  /** The sums of one server. */
  static final class Server implements ConnectionLog.Row {
    final SocketAddress address;
    long lastSeen;

    private final Counts counts = new Counts();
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
      return counts.describe(Diagnoses.MODEL.columns(), row).build();
    }

    private void add(ConnectionRow connection) {
      counts.addAll(connection.counts());
      connections++;
      connectionsWithRtt += connection.rtt() == 0 ? 0 : 1;
      rttSum += connection.rtt();
      lastSeen = Math.max(lastSeen, connection.lastSeen());
    }

    private Server copy() {
      Server copy = new Server(address);
      copy.counts.addAll(counts);
      copy.connections = connections;
      copy.connectionsWithRtt = connectionsWithRtt;
      copy.rttSum = rttSum;
      copy.lastSeen = lastSeen;
      return copy;
    }

    private long packets() {
      return counts.get(Counter.PACKETS);
    }
  }

  private final Map<SocketAddress, Server> servers = new LinkedHashMap<>();
  private final int capacity;
  private long omitted;

  ServerTable(int capacity) {
    this.capacity = capacity;
  }

  void add(ConnectionRow connection) {
    if (servers.size() == capacity && !servers.containsKey(connection.server())) {
      dropLightestQuarter();
    }
    servers.computeIfAbsent(connection.server(), Server::new).add(connection);
  }

  Collection<Server> all() {
    return servers.values();
  }

  /** The number of servers that were dropped to make room. */
  long omitted() {
    return omitted;
  }

  void forgetBefore(long time) {
    servers.values().removeIf(server -> server.lastSeen < time);
  }

  ServerTable copy() {
    ServerTable copy = new ServerTable(capacity);
    servers.forEach((address, server) -> copy.servers.put(address, server.copy()));
    copy.omitted = omitted;
    return copy;
  }

  private void dropLightestQuarter() {
    long[] packets = servers.values().stream().mapToLong(Server::packets).sorted().toArray();
    servers.values().removeIf(server -> server.packets() <= packets[capacity / 4]);
    omitted += capacity - servers.size();
  }
}
