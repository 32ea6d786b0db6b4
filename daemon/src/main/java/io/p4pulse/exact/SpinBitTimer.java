package io.p4pulse.exact;

import io.p4pulse.health.LegSample;
import io.p4pulse.health.Recorder;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Times the spin bit of each QUIC connection, by the rules in docs/measurements.md. */
final class SpinBitTimer {
  private static final int MAX_CONNECTIONS = (1 << 20) / Shard.COUNT;
  private static final int BYTES_PER_CONNECTION = 224;

  // The evidence that a bit is not random, in fifths of a bit of information.
  private static final int MIN_EVIDENCE = -320;
  private static final int MAX_EVIDENCE = 200;
  private static final int PROOF_WITH_PEER = 80;
  private static final int PROOF_ALONE = 160;
  private static final int REGULAR_EDGES_NEEDED = 3;

  /** The spin bit as one end sends it. A run is the packets between two edges. */
  private static final class Direction {
    boolean bit;
    // The length of the current run. It is 0 until this end has sent a packet.
    int run;
    int previousRun;
    int runBeforeThat;
    int evidence;
    int regularEdges;
    long edgeTime;
    long period;

    /** Takes the bit of the next packet, and returns whether it has flipped. */
    boolean isEdge(boolean nextBit, long now) {
      int length = run++;
      boolean hasFlipped = nextBit != bit;
      bit = nextBit;
      if (length == 0) {
        edgeTime = now;
        return false;
      }
      boolean wasDue = length == previousRun && length == runBeforeThat;
      evidence =
          hasFlipped != wasDue
              ? Math.max(MIN_EVIDENCE, evidence - 10)
              : evidence + (evidence < MAX_EVIDENCE ? 4 : 0);
      if (hasFlipped) {
        runBeforeThat = previousRun;
        previousRun = length;
        run = 1;
      }
      return hasFlipped;
    }
  }

  private static final class QuicConnection extends Flow {
    Direction fromLower = new Direction();
    Direction fromUpper = new Direction();
    @Nullable Direction flippedLast;

    QuicConnection(Packet first) {
      beginWith(first);
    }
  }

  private final FlowTable<QuicConnection> connections;
  private final ShardContext context;
  private final ShardTotals totals;

  SpinBitTimer(ShardContext context, long bytes) {
    this.context = context;
    totals = context.totals;
    connections =
        new FlowTable<>(Math.min(MAX_CONNECTIONS, bytes / BYTES_PER_CONNECTION), ended -> {});
  }

  FlowTable<?> table() {
    return connections;
  }

  boolean isQuic(Packet packet) {
    if (hasLongHeader(packet)) {
      int version = (int) packet.token;
      return version == 1 || version == 0x6b3343cf || version >>> 8 == 0xff0000;
    }
    BitSet ports = context.settings.quicPorts();
    return (firstByte(packet) >= 0x40
            && (ports.get(packet.sourcePort) || ports.get(packet.destinationPort)))
        || connections.find(packet, packet.flowHash) != null;
  }

  void accept(Packet packet) {
    totals.quicPackets++;
    QuicConnection connection = connections.find(packet, packet.flowHash);
    if (connection == null) {
      connection = new QuicConnection(packet);
      connections.add(connection, packet.flowHash);
    }
    connection.lastSeen = packet.time;
    Direction own = packet.isFromLowerEnd ? connection.fromLower : connection.fromUpper;
    Direction peer = packet.isFromLowerEnd ? connection.fromUpper : connection.fromLower;
    if (hasLongHeader(packet)) {
      connection.fromLower = new Direction();
      connection.fromUpper = new Direction();
    } else if (own.isEdge((firstByte(packet) & 0x20) != 0, packet.time)) {
      // The two ends flip in turn.
      onEdge(packet, own, peer, peer.run != 0 && connection.flippedLast == own);
      connection.flippedLast = own;
    }
  }

  private void onEdge(Packet packet, Direction own, Direction peer, boolean isOutOfTurn) {
    long period = packet.time - own.edgeTime;
    boolean isRegular =
        period >= Math.max(0, own.period / 4)
            && period <= context.settings.longestQuicRtt()
            && !isOutOfTurn;
    own.regularEdges = isRegular ? Math.min(REGULAR_EDGES_NEEDED, own.regularEdges + 1) : 0;
    own.edgeTime = packet.time;
    own.period = period;
    boolean isProven =
        peer.run != 0
            ? Math.min(own.evidence, peer.evidence) >= PROOF_WITH_PEER
            : own.evidence >= PROOF_ALONE;
    boolean isSample = isProven && own.regularEdges == REGULAR_EDGES_NEEDED;
    if (isSample && period > 0) {
      reportPath(packet, period, peer);
    }
    if (!context.isFromLocalNetwork(packet)) {
      return;
    }
    if (isSample) {
      totals.quic.add(period, packet);
    } else if (isProven) {
      totals.irregularEdges++;
    } else {
      totals.unprovenEdges++;
    }
  }

  // The time since the peer's edge is the leg to this end. With only one direction in sight, the
  // whole round trip counts for the server, which is the end with the lower port.
  private void reportPath(Packet packet, long period, Direction peer) {
    boolean isForSender = peer.run != 0 || packet.sourcePort <= packet.destinationPort;
    long leg = peer.run == 0 ? period : Math.max(1, Math.min(period, packet.time - peer.edgeTime));
    long otherLeg = Math.max(1, period - leg);
    Recorder recorder = context.recorderFor(packet);
    recorder.onDatagram();
    recorder = isForSender ? recorder : recorder.reversed();
    recorder.onLegs(new LegSample(leg, true, otherLeg, false), false, true);
    SocketAddress end =
        isForSender ? SocketAddress.sourceOf(packet) : SocketAddress.destinationOf(packet);
    recorder.onHostLeg(end.host(), leg, otherLeg, false);
  }

  private static boolean hasLongHeader(Packet packet) {
    return firstByte(packet) >= 0x80;
  }

  private static int firstByte(Packet packet) {
    return (int) (packet.token >>> 32);
  }
}
