package io.p4pulse.exact;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Times the spin bit of each QUIC connection, by the rules in docs/measurements.md. */
final class SpinBitTimer {
  private static final int MAX_CONNECTIONS = (1 << 20) / Shard.COUNT;
  private static final int BYTES_PER_CONNECTION = 224;

  // The evidence that a bit is not random, in fifths of a bit of information.
  private static final int LEAST_EVIDENCE = -320;
  private static final int MOST_EVIDENCE = 200;
  private static final int PROOF_WITH_PEER = 80;
  private static final int PROOF_ALONE = 160;
  private static final int REGULAR_EDGES_NEEDED = 3;

  /** The spin bit as one end sends it. A run is the packets between two edges. */
  private static final class Direction {
    boolean bit;
    // 0 until the end has sent a packet.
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
              ? Math.max(LEAST_EVIDENCE, evidence - 10)
              : evidence + (evidence < MOST_EVIDENCE ? 4 : 0);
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
    if (!context.isFromLocalNetwork(packet)) {
      return;
    }
    if (peer.run != 0
        ? Math.min(own.evidence, peer.evidence) < PROOF_WITH_PEER
        : own.evidence < PROOF_ALONE) {
      totals.unprovenEdges++;
    } else if (own.regularEdges < REGULAR_EDGES_NEEDED) {
      totals.irregularEdges++;
    } else {
      totals.quic.add(period, packet);
    }
  }

  private static boolean hasLongHeader(Packet packet) {
    return firstByte(packet) >= 0x80;
  }

  private static int firstByte(Packet packet) {
    return (int) (packet.token >>> 32);
  }
}
