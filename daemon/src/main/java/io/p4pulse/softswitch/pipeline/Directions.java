package io.p4pulse.softswitch.pipeline;

/**
 * Tracks both directions of each TCP connection that has a slot; the twin of directions.p4. It
 * holds the two slots of the current packet: {@code own} for the packet's direction, and {@code
 * peer} for the opposite direction.
 */
final class Directions {
  private static final int PUSH = 0x08;

  final Direction own = new Direction();
  final Direction.Store store;

  private final Direction peer = new Direction();
  private final Signals signals;
  private int ownSlot;
  private int peerSlot;

  Directions(Registers registers, Signals signals) {
    store = new Direction.Store(registers);
    this.signals = signals;
  }

  void read(Packet packet, int slots) {
    ownSlot = Hashes.slot(packet.forward, 1, slots);
    peerSlot = Hashes.slot(packet.reverse, 1, slots);
    store.read(own, ownSlot);
    store.read(peer, peerSlot);
    signals.isEstablished = own.owner == Hashes.fingerprint(packet.forward);
  }

  void write() {
    if (signals.hasPeer) {
      store.write(peer, peerSlot);
    }
    if (signals.hasSlot) {
      store.write(own, ownSlot);
    }
  }

  void track(Packet packet, long ms, boolean coin) {
    boolean isOwn = own.owner == Hashes.fingerprint(packet.forward);
    boolean isPeer = peer.owner == Hashes.fingerprint(packet.reverse);
    boolean hasPeer = isPeer && ownSlot != peerSlot;
    boolean isKeepAlive =
        isOwn
            && packet.sequence == own.high - 1
            && Integer.compareUnsigned(packet.payloadLength, 1) <= 0
            && !packet.hasAny(Packet.SYN | Packet.FIN);
    long idle = Registers.elapsed(own.seen, packet.time);
    if (isOwn
        ? startsAnew(packet, isKeepAlive, idle > 3000 * ms)
        : (hasPeer || !isPeer) && (!own.has(Direction.ESTABLISHED) || idle > 1000 * ms)) {
      own.restart(Hashes.fingerprint(packet.forward), packet.sequence);
      isOwn = true;
      idle = 0;
      signals.isFreshStart = !hasPeer;
    }
    signals.hasSlot = isOwn;
    signals.hasPeer = hasPeer;
    if (hasPeer
        && packet.hasAny(Packet.ACK)
        && !isKeepAlive
        && !Order.isJump(packet.acknowledgement, peer.high)) {
      peer.onAck(packet, isOwn && own.has(Direction.WAS_FULL_SIZE), ms);
      if (!Packet.after(peer.boundary, packet.acknowledgement)) {
        Sequence.nextStretch(peer);
      }
    }
    if (isOwn) {
      onPacket(packet, ms);
      if (isKeepAlive) {
        own.set(Direction.TIMING, false);
      } else if (packet.segmentEnd != packet.sequence) {
        onSegment(packet, idle, ms, coin);
      }
      if (hasPeer) {
        own.noteTimestamp(packet, ms);
      }
      signals.isData = packet.payloadLength != 0 && !isKeepAlive;
      signals.destinationLeg = own.latest;
      signals.fresh = own.takeFreshLeg() ? 1 : 0;
    }
    if (hasPeer && !packet.hasAny(Packet.SYN)) {
      signals.sourceLeg = peer.latest;
      signals.fresh |= peer.takeFreshLeg() ? 2 : 0;
    }
  }

  private boolean startsAnew(Packet packet, boolean isKeepAlive, boolean wasLongIdle) {
    return Order.isJump(packet.sequence, own.high)
        || (packet.hasAny(Packet.SYN)
            && (own.has(Direction.ESTABLISHED) || packet.segmentEnd != own.high))
        || (wasLongIdle
            && own.acked == own.high
            && !isKeepAlive
            && Packet.after(own.high, packet.sequence));
  }

  private void onPacket(Packet packet, long ms) {
    own.seen = packet.time;
    if (packet.hasAny(Packet.SYN)) {
      return;
    }
    if (!own.has(Direction.HAS_ACK)
        && !signals.hasPeer
        && Registers.elapsed(own.timestampAt, packet.time) > 1000 * ms) {
      own.set(
          Direction.LATER_HAS_HOLE, own.has(Direction.LATER_HAS_HOLE | Direction.EARLIER_HAS_HOLE));
      own.timestampAt = packet.time;
      own.echoStep = 0;
      Sequence.nextStretch(own);
    }
    own.set(Direction.TIMING, own.has(Direction.TIMING) && !own.has(Direction.TIMING_SYN));
    own.set(Direction.ESTABLISHED, true);
    own.set(Direction.AWAITS_PEER, false);
  }

  private void onSegment(Packet packet, long idle, long ms, boolean coin) {
    if (packet.sequence == own.high && own.acked == own.high && packet.payloadLength != 0) {
      signals.pause = idle;
    }
    Sequence.onSent(packet, ms, coin, own, signals);
    signals.isTimeout =
        signals.trouble == Sequence.REPEAT
            && idle >= 200 * ms
            && !own.has(Direction.EARLIER_HAS_HOLE | Direction.LATER_HAS_HOLE);
    own.set(Direction.WAS_FULL_SIZE, Direction.isFullSize(packet) && !packet.hasAny(PUSH));
  }
}
