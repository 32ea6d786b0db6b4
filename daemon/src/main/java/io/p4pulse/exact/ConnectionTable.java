package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/**
 * Finds the connection of a segment. Several connections may have the same addresses and ports, one
 * after the other or in different VLANs, and only their sequence numbers tell them apart.
 */
final class ConnectionTable {
  /**
   * A sequence or ACK number that is further than this from an endpoint's data does not belong to
   * that endpoint.
   */
  static final int MAX_DISTANCE = 1 << 26;

  private static final int NEAR_DISTANCE = 1 << 16;
  private static final int MAX_CONNECTIONS = (1 << 22) / Shard.COUNT;
  private static final int BYTES_PER_CONNECTION = 1400;
  private static final int MAX_WITH_SAME_ENDS = 256;
  private static final long NO_FIT = Long.MAX_VALUE;

  final FlowTable<Connection> flows;

  private final ShardContext context;

  ConnectionTable(ShardContext context, long bytes) {
    this.context = context;
    flows =
        new FlowTable<>(Math.min(MAX_CONNECTIONS, bytes / BYTES_PER_CONNECTION), context::onEnded);
  }

  boolean hasAnyWithEndsOf(Packet packet) {
    return flows.find(packet, packet.flowHash) != null;
  }

  /**
   * Returns the connection that fits the packet best. If several fit equally well, returns the one
   * that was active last.
   */
  @Nullable Connection find(Packet packet) {
    Connection first = flows.find(packet, packet.flowHash);
    return first == null || (continues(first, packet) && flows.findNext(first, packet) == null)
        ? first
        : bestFit(first, packet);
  }

  /** The connection in which the segment that an ICMP error quotes waits for its ACK. */
  @Nullable Connection findQuoted(Packet quoted) {
    Connection each = flows.find(quoted, quoted.flowHash);
    while (each != null && !each.senderOf(quoted).awaitsAckOf(quoted.sequence)) {
      each = flows.findNext(each, quoted);
    }
    return each;
  }

  /**
   * Takes the result of {@link #find}. Returns that connection, or a new one if none was found or
   * if the packet starts a new connection on the same ports.
   */
  Connection findOrAdd(@Nullable Connection found, Packet packet) {
    if (found != null && !isReusedBy(found, packet)) {
      found.lastSeen = packet.time;
      return found;
    }
    if (found != null) {
      flows.remove(found);
    }
    limitConnectionsWithEndsOf(packet);
    Connection added = context.connectionPool.take();
    added.open(packet, context.timestampOf(packet));
    added.findLocalEnds(context.settings.localNetworks());
    flows.add(added, packet.flowHash);
    context.totals.connections++;
    return added;
  }

  /** Removes every connection with the packet's addresses and ports. */
  void forget(Packet packet) {
    for (Connection each = flows.find(packet, packet.flowHash);
        each != null;
        each = flows.find(packet, packet.flowHash)) {
      flows.remove(each);
    }
  }

  private static boolean continues(Connection connection, Packet packet) {
    Endpoint sender = connection.senderOf(packet);
    return sender.wasSeen
        && packet.sequence == sender.nextSequence
        && packet.virtualNetwork == sender.virtualNetwork
        && !packet.hasAny(Headers.SYN);
  }

  private @Nullable Connection bestFit(Connection first, Packet packet) {
    Connection best = null;
    long least = NO_FIT;
    for (Connection each = first; each != null; each = flows.findNext(each, packet)) {
      long mismatch = mismatch(each.senderOf(packet), each.receiverOf(packet), packet);
      if (mismatch < least
          || (mismatch == least && best != null && each.lastSeen > best.lastSeen)) {
        best = each;
        least = mismatch;
      }
    }
    return best;
  }

  private static long mismatch(Endpoint sender, Endpoint receiver, Packet packet) {
    boolean isInOtherNetwork = sender.wasSeen && sender.virtualNetwork != packet.virtualNetwork;
    if (packet.hasAny(Headers.SYN) && sender.hasSentSyn) {
      return sender.initialSequence == packet.sequence && !isInOtherNetwork ? 0 : NO_FIT;
    }
    long ofSequence = sender.distanceTo(packet.dataStart());
    long ofAck = packet.hasAny(Headers.ACK) ? receiver.distanceTo(packet.acknowledgement) : -1;
    boolean areBothNear = Math.max(ofSequence, ofAck) <= NEAR_DISTANCE;
    boolean fits;
    if (packet.opensConnection()) {
      fits = !sender.wasSeen && ofSequence <= 0;
    } else if (isInOtherNetwork) {
      fits = areBothNear && (ofSequence == 0 || ofAck == 0);
    } else {
      boolean isEmpty = packet.payloadLength == 0 && !packet.hasAny(Headers.FIN);
      // In a fast transfer, a packet that is delayed by a few milliseconds is megabytes behind.
      boolean hasLateAck =
          isNear(ofSequence)
              && packet.hasAny(Headers.ACK)
              && isAlreadyAcknowledged(receiver, packet.acknowledgement);
      boolean hasLateData = isNear(ofAck) && isAlreadyAcknowledged(sender, packet.dataStart());
      fits =
          areBothNear
              || ofSequence == 0
              || (ofAck == 0 && (ofSequence <= MAX_DISTANCE || isEmpty || !sender.wasSeen))
              || hasLateAck
              || hasLateData;
    }
    // Often only one direction is tagged, so before the sender is seen a tag only breaks a tie.
    boolean isTaggedUnlikeReceiver =
        !sender.wasSeen && receiver.virtualNetwork != packet.virtualNetwork;
    long penalty = isInOtherNetwork ? 2 * NEAR_DISTANCE : isTaggedUnlikeReceiver ? 1 : 0;
    return fits ? Math.max(0, ofSequence) + Math.max(0, ofAck) + penalty : NO_FIT;
  }

  private static boolean isNear(long distance) {
    return distance >= 0 && distance <= NEAR_DISTANCE;
  }

  private static boolean isAlreadyAcknowledged(Endpoint end, int number) {
    int behind = end.acknowledged - number;
    return end.wasAcknowledged && behind > 0 && behind <= MAX_DISTANCE;
  }

  // Whether the packet fits the old connection only because a new connection reuses its sequence
  // numbers.
  private static boolean isReusedBy(Connection old, Packet packet) {
    Endpoint sender = old.senderOf(packet);
    long idle = packet.time - old.lastSeen;
    if (packet.hasAny(Headers.SYN)) {
      boolean wasEstablished = sender.hasSentOtherThanSyn && old.receiverOf(packet).wasAcknowledged;
      return sender.hasSentSyn
          && (old.isClosed()
              || idle > 60 * SteadyClock.SECOND
              || (packet.opensConnection() && wasEstablished && idle > SteadyClock.SECOND));
    }
    return idle > SteadyClock.SECOND
        && packet.end() != packet.sequence
        && sender.wasAcknowledged
        && after(sender.acknowledged, packet.end())
        && (old.isClosed()
            || (idle > 3 * SteadyClock.SECOND
                && sender.flight.isEmpty()
                && !continuesTimestamps(sender, packet)));
  }

  // If the TCP timestamps continue, the packet is a retransmission whose ACKs were lost.
  private static boolean continuesTimestamps(Endpoint sender, Packet packet) {
    int ticks = packet.timestamp - sender.latestTimestamp;
    return packet.hasTimestamps && ticks > 0 && ticks < MAX_DISTANCE;
  }

  private void limitConnectionsWithEndsOf(Packet packet) {
    Connection idlest = null;
    int count = 0;
    for (Connection each = flows.find(packet, packet.flowHash);
        each != null;
        each = flows.findNext(each, packet)) {
      count++;
      idlest = idlest == null || each.lastSeen < idlest.lastSeen ? each : idlest;
    }
    if (idlest != null && (count == MAX_WITH_SAME_ENDS || (count > 2 && idlest.isClosed()))) {
      flows.evict(idlest);
    }
  }
}
