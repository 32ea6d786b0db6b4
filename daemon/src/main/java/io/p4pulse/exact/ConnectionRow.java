package io.p4pulse.exact;

import io.p4pulse.health.ConnectionCounts;
import io.p4pulse.health.Counter;
import io.p4pulse.health.Counts;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Times;

/**
 * One row of the list of connections.
 *
 * @param start the timestamp of its first packet
 * @param lastSeen the time of its last packet, on the steady clock
 * @param rtt its mean network RTT in nanoseconds, or 0 if it gave no sample
 */
record ConnectionRow(
    SocketAddress client,
    SocketAddress server,
    long start,
    long lastSeen,
    long rtt,
    Counts counts,
    Transfer transfer)
    implements ConnectionLog.Row {
  static ConnectionRow of(Connection connection) {
    ConnectionCounts counts = connection.counts.total();
    counts.add(Counter.PACKETS, connection.packets());
    counts.add(Counter.UNANSWERED, connection.isUnanswered ? 1 : 0);
    Endpoint client = connection.clientEnd();
    return new ConnectionRow(
        connection.client(),
        connection.server(),
        connection.start,
        connection.lastSeen,
        counts.meanPath(),
        counts,
        connection.timeSpent.withBytes(client.bytes, connection.peerOf(client).bytes));
  }

  /** The time of the connection's first packet, on the steady clock. */
  long firstSeen() {
    return lastSeen - (long) transfer.duration();
  }

  @Override
  public double meanRtt() {
    return (double) rtt;
  }

  @Override
  public Document describe() {
    Document.Builder row =
        Document.builder()
            .with("client", client.addressText())
            .with("client_port", client.port())
            .with("server", server.addressText())
            .with("server_port", server.port())
            .with("start", Times.text(start))
            .with("rtt_seconds", rtt == 0 ? null : rtt / 1e9);
    return counts.describe(Diagnoses.MODEL.columns(), transfer.describe(row)).build();
  }
}
