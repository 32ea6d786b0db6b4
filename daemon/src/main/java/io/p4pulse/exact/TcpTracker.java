package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.packet.Headers;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Keeps the state of a shard's TCP connections, and gives each segment to the analyzers. */
final class TcpTracker {
  private static final long PROMPT_RESET = Duration.ofMillis(1).toNanos();

  final ConnectionTable connections;
  final Analyzers analyzers;

  private final ShardContext context;
  private final DuplicateFilter duplicates;
  private final FlightBudget flights;
  private final SequenceTracker sequences;

  TcpTracker(ShardContext context, DuplicateFilter duplicates, long bytes) {
    this.context = context;
    this.duplicates = duplicates;
    connections = new ConnectionTable(context, bytes);
    flights = new FlightBudget(connections.flows, bytes, context.totals);
    sequences = new SequenceTracker(flights);
    analyzers = new Analyzers(context);
  }

  /**
   * Tracks a packet, fills in the segment with what the packet did to its connection, and runs the
   * analyzers on it.
   */
  void accept(Packet packet, TrackedSegment segment) {
    Connection found = connections.find(packet);
    if (!isOriginal(packet, found)) {
      return;
    }
    context.totals.tcpPackets++;
    context.totals.malformedOptions += packet.hasMalformedOption ? 1 : 0;
    context.ledger.onPacket(packet.time);
    if (packet.hasAny(Headers.RST)) {
      segment.begin(packet, found == null ? unknownConnection(packet) : found);
      followReset(segment);
    } else {
      segment.begin(packet, connections.findOrAdd(found, packet));
      follow(segment);
    }
    analyzers.analyze(segment);
    noteForNextSegment(segment);
  }

  /** Takes an ICMP error that quotes a TCP segment. Returns whether that segment was seen. */
  boolean acceptIcmp(Packet quoted) {
    Connection connection = connections.findQuoted(quoted);
    if (connection == null) {
      return false;
    }
    context.ledger.onPacket(quoted.time);
    IcmpErrors.onTcpError(quoted, connection, context);
    return true;
  }

  // A reset of an unknown connection is counted, but the connection is not kept.
  private Connection unknownConnection(Packet reset) {
    Connection unknown = new Connection();
    unknown.open(reset, context.timestampOf(reset));
    return unknown;
  }

  private boolean isOriginal(Packet packet, @Nullable Connection connection) {
    if (connection != null) {
      return duplicates.admit(packet, connection, flights);
    }
    // The packet may be a SYN that is seen again in another VLAN, or may belong to a connection
    // that has been removed.
    boolean isSyn = packet.hasAny(Headers.SYN);
    return (isSyn && !connections.hasAnyWithEndsOf(packet))
        ? duplicates.admitUnchecked(packet)
        : duplicates.admit(packet, isSyn);
  }

  private void follow(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    segment.isKeepAlive = isKeepAlive(packet, sender);
    followOpening(segment);
    notePacket(packet, sender);
    segment.revealsHole = after(packet.sequence, sender.nextSequence);
    segment.isFirstClose = packet.hasAny(Headers.FIN) && !sender.hasSentFin;
    if (packet.hasAny(Headers.ACK)) {
      followAck(segment);
    }
    if (segment.isKeepAlive) {
      SequenceTracker.onKeepAlive(sender, packet);
    } else if (packet.end() != packet.sequence) {
      sequences.onSent(segment);
      noteSynAndFin(packet, sender);
    }
  }

  private static boolean isKeepAlive(Packet packet, Endpoint sender) {
    return packet.payloadLength <= 1
        && !packet.hasAny(Headers.SYN | Headers.FIN)
        && !sender.hasSentFin
        && ((sender.wasSeen && packet.sequence == sender.nextSequence - 1)
            || (sender.wasAcknowledged
                && packet.sequence == sender.acknowledged - 1
                && packet.payloadLength == 0));
  }

  private static void followOpening(TrackedSegment segment) {
    Connection connection = segment.connection;
    if (segment.packet.opensConnection()) {
      segment.isFirstSyn = !segment.sender.hasSentSyn;
      connection.isUnanswered |= segment.isFirstSyn;
      segment.sender.isClient |= segment.isFirstSyn;
    } else if (connection.isUnanswered || segment.packet.hasAny(Headers.SYN)) {
      if (segment.sender.awaitsSynAck && !segment.packet.hasAny(Headers.SYN)) {
        SequenceTracker.onMissedSynAck(segment.sender, segment.packet);
      }
      segment.answersSyn = true;
      connection.isUnanswered = false;
      segment.receiver.isClient |= segment.packet.hasAny(Headers.SYN);
    }
  }

  private static void notePacket(Packet packet, Endpoint sender) {
    if (!sender.wasSeen) {
      sender.wasSeen = true;
      sender.virtualNetwork = packet.virtualNetwork;
      sender.nextSequence = packet.sequence;
      sender.initialSequence = packet.sequence;
    }
    if (!sender.wasAcknowledged) {
      sender.acknowledged = sender.nextSequence;
    }
    DuplicateFilter.observe(packet, sender);
    sender.packets++;
    sender.packetsWithData += packet.payloadLength == 0 ? 0 : 1;
    sender.hasSentOtherThanSyn |= !packet.hasAny(Headers.SYN);
  }

  // The analyzers compare a segment with these values, so they are set only afterwards.
  private static void noteForNextSegment(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    sender.lastPacketTime = packet.time;
    if (segment.novelty == TrackedSegment.Novelty.NEW) {
      sender.latestTimestamp = packet.timestamp;
      sender.latestIpId = packet.ipId;
      sender.lastDataTime = packet.time;
    }
    if (segment.endsWithNewData) {
      sender.bytes += packet.payloadLength;
      int size = Math.min(packet.payloadLength, segment.receiver.fullSize());
      if (size > sender.largestSegment) {
        sender.largestSegment = size;
        sender.endOfLargestSegment = packet.sequence + size;
      }
    }
  }

  private static void noteSynAndFin(Packet packet, Endpoint sender) {
    sender.hasSentFin |= packet.hasAny(Headers.FIN);
    if (packet.hasAny(Headers.SYN)) {
      sender.hasSentSyn = true;
      sender.initialSequence = packet.sequence;
      sender.maxSegmentSize = packet.maxSegmentSize;
      sender.sequenceRestarts++;
      sender.awaitsSynAck |= packet.opensConnection();
    }
  }

  private static void followAck(TrackedSegment segment) {
    Endpoint peer = segment.receiver;
    int number = segment.packet.acknowledgement;
    if (peer.distanceTo(number) > ConnectionTable.MAX_DISTANCE) {
      return;
    }
    SequenceTracker.onAck(segment);
    if (segment.packet.hasAny(Headers.SYN)
        && peer.awaitsSynAck
        && after(number, peer.initialSequence)
        && !after(number, peer.nextSequence)) {
      segment.acceptsSyn = true;
      peer.awaitsSynAck = false;
      if (number == peer.initialSequence + 1 && !peer.hasSentOtherThanSyn) {
        // Any data in the SYN was refused (TCP Fast Open), and will be sent as if it were new.
        SequenceTracker.restartAt(peer, number);
      }
    }
  }

  private static void followReset(TrackedSegment segment) {
    Packet packet = segment.packet;
    Connection connection = segment.connection;
    // A reset may come at any time, so its ACK is usually not timed. Only a closed socket is known
    // to answer data with a reset at once.
    if (packet.hasAny(Headers.ACK)
        && segment.sender.hasSentFin
        && !segment.receiver.hasSentFin
        && packet.time - connection.lastSeen < PROMPT_RESET) {
      followAck(segment);
    }
    segment.answersSyn = true;
    segment.refusesSyn = connection.isUnanswered && segment.receiver.awaitsSynAck;
    segment.isFirstClose = !connection.wasReset;
    segment.sender.packets++;
    connection.isUnanswered = false;
    connection.wasReset = true;
    connection.lastSeen = packet.time;
  }
}
