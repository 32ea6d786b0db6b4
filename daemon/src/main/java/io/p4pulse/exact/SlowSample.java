package io.p4pulse.exact;

import io.p4pulse.measure.rtt.SlowPrefixes;
import io.p4pulse.snapshot.Document;

/** An RTT sample above {@code rtt.slow_threshold}. The receiver is the end that sent the ACK. */
record SlowSample(
    long packetNumber, long timestamp, SocketAddress sender, SocketAddress receiver, long nanos) {
  static SlowSample of(Packet ack, long timestamp, long nanos) {
    return new SlowSample(
        ack.number,
        timestamp,
        SocketAddress.destinationOf(ack),
        SocketAddress.sourceOf(ack),
        nanos);
  }

  Document describe() {
    return SlowPrefixes.sample(
        sender.address(), sender.port(), receiver.address(), receiver.port(), nanos);
  }
}
