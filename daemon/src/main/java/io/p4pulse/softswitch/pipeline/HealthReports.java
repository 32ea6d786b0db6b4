package io.p4pulse.softswitch.pipeline;

import com.google.common.primitives.Ints;
import java.util.List;

/** The twin of Health, in health.p4. */
final class HealthReports {
  private static final int REPORTS = 0;
  private static final int BLOCKED = 1;
  private static final int UNFOLLOWED = 2;

  private final DigestBuffer reports =
      new DigestBuffer("health_report_t", 1, 1, 2, 2, 1, 1, 1, 1, 1);
  private final Direction.Store directions;
  private final Direction own = new Direction();
  private final Direction peer = new Direction();
  private final Holes holes;
  private final Slots questions;
  private final long[] tally;
  private final FairSample packets;
  private final FairSample troubles;
  private final FairSample legs;
  private final FairSample requests;
  private int slots;
  private long ms;
  private int epochBits;
  private int ipv4HostBits;
  private int ipv6HostBits;

  // Of the packet at hand.
  private long lot;
  private long source;
  private long destination;
  private int epoch;
  private int legCode;
  private int requestCode;
  private int trouble;
  private int fresh;
  private boolean isData;
  private long sourceLeg;
  private long destinationLeg;

  HealthReports(Registers registers, Tables tables) {
    directions = new Direction.Store(registers);
    holes = new Holes(registers);
    questions = registers.slots("health", List.of("questions"), "question_times");
    tally = registers.wide("health.tally", UNFOLLOWED + 1);
    packets = new FairSample(registers, "health.packets", 5);
    troubles = new FairSample(registers, "health.troubles", 10);
    legs = new FairSample(registers, "health.legs", 5);
    requests = new FairSample(registers, "health.requests", 6);
    tables.declareSettings("health", this::configure);
  }

  DigestBuffer reports() {
    return reports;
  }

  void prefetch(Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      directions.expect(Hashes.slot(batch[i].forward, 1, slots));
      directions.expect(Hashes.slot(batch[i].reverse, 1, slots));
      questions.expect(Hashes.slot(batch[i].forward, 2, slots));
    }
    directions.fetch();
    questions.fetch();
  }

  void apply(Packet packet) {
    boolean isTcp = packet.kind == Packet.Kind.TCP;
    if (slots == 0
        || !(isTcp
            || packet.kind == Packet.Kind.DNS_QUERY
            || packet.kind == Packet.Kind.DNS_REPLY)) {
      return;
    }
    lot = Hashes.mix(packet.dataId + packet.ackId + packet.time);
    source = Hashes.prefixId(packet.sourceHigh, packet.sourceLow, ipv4HostBits, ipv6HostBits);
    destination =
        Hashes.prefixId(packet.destinationHigh, packet.destinationLow, ipv4HostBits, ipv6HostBits);
    epoch = (int) (packet.time >>> epochBits);
    legCode = 0;
    requestCode = 0;
    trouble = 0;
    fresh = 0;
    isData = false;
    sourceLeg = 0;
    destinationLeg = 0;
    holes.lateness = 0;
    if (isTcp && !packet.hasAny(Packet.RST)) {
      follow(packet);
    }
    if (packet.digestSent) {
      Registers.add(tally, BLOCKED, 1);
    } else {
      report(packet, isTcp);
    }
  }

  private void follow(Packet packet) {
    int ownSlot = Hashes.slot(packet.forward, 1, slots);
    int peerSlot = Hashes.slot(packet.reverse, 1, slots);
    directions.read(own, ownSlot);
    directions.read(peer, peerSlot);
    boolean isOwn = own.owner == Hashes.fingerprint(packet.forward);
    boolean isPeer = peer.owner == Hashes.fingerprint(packet.reverse);
    boolean hasPeer = isPeer && ownSlot != peerSlot;
    boolean isKeepAlive =
        isOwn
            && packet.sequence == own.high - 1
            && Integer.compareUnsigned(packet.payloadLength, 1) <= 0
            && !packet.hasAny(Packet.SYN | Packet.FIN);
    if (isOwn
        ? startsAnew(packet, isKeepAlive)
        : (hasPeer || !isPeer) && (!own.has(Direction.ESTABLISHED) || idle(packet) > 1000 * ms)) {
      own.restart(Hashes.fingerprint(packet.forward), packet.sequence);
      isOwn = true;
    }
    if (hasPeer
        && packet.hasAny(Packet.ACK)
        && !isKeepAlive
        && !Order.isJump(packet.acknowledgement, peer.high)) {
      peer.onAck(packet, ms);
    }
    if (isOwn) {
      onOwn(packet, isKeepAlive);
    } else {
      Registers.add(tally, UNFOLLOWED, 1);
    }
    if (hasPeer && !packet.hasAny(Packet.SYN)) {
      sourceLeg = peer.latest;
      fresh |= peer.isToBeReported() ? 2 : 0;
    }
    if (!packet.digestSent && fresh != 0) {
      boolean isSource = fresh == 2 || (fresh == 3 && sourceLeg > destinationLeg);
      legCode = legs.apply(epoch, isSource ? source : destination, Hashes.draw(lot, 2));
      own.set(Direction.FRESH, own.has(Direction.FRESH) && (fresh & 1) == 0);
      peer.set(Direction.FRESH, peer.has(Direction.FRESH) && (fresh & 2) == 0);
    }
    if (hasPeer) {
      directions.write(peer, peerSlot);
    }
    if (isOwn) {
      directions.write(own, ownSlot);
    }
  }

  private boolean startsAnew(Packet packet, boolean isKeepAlive) {
    return Order.isJump(packet.sequence, own.high)
        || (packet.hasAny(Packet.SYN)
            && (own.has(Direction.ESTABLISHED) || packet.segmentEnd != own.high))
        || (idle(packet) > 3000 * ms
            && own.acked == own.high
            && !isKeepAlive
            && Packet.after(own.high, packet.sequence));
  }

  private long idle(Packet packet) {
    return Registers.elapsed(own.seen, packet.time);
  }

  private void onOwn(Packet packet, boolean isKeepAlive) {
    own.seen = packet.time;
    if (!packet.hasAny(Packet.SYN)) {
      own.set(Direction.ESTABLISHED, true);
      own.set(Direction.AWAITS_PEER, false);
    }
    if (isKeepAlive) {
      own.set(Direction.TIMING, false);
    } else if (packet.segmentEnd != packet.sequence) {
      trouble = holes.onSent(packet, slots, ms, (lot & 1) == 1, own);
    }
    isData = packet.payloadLength != 0 && !isKeepAlive;
    destinationLeg = own.latest;
    fresh = own.isToBeReported() ? 1 : 0;
  }

  private void report(Packet packet, boolean isTcp) {
    int packetCode =
        isTcp
            ? packets.apply(epoch, packet.fromLocal ? destination : source, Hashes.draw(lot, 0))
            : 0;
    int troubleCode =
        trouble == 0
            ? 0
            : troubles.apply(
                epoch, trouble == Holes.REPEAT ? destination : source, Hashes.draw(lot, 1));
    int question = question(packet, isTcp);
    if ((packetCode | troubleCode | legCode | question) == 0) {
      return;
    }
    Registers.add(tally, REPORTS, 1);
    if (reports.hasRoom()) {
      int codes = packetCode << 18 | troubleCode << 12 | legCode << 6 | requestCode;
      reports.put(tally[REPORTS]).put(packet.time);
      reports.put(packet.sourceHigh).put(packet.sourceLow);
      reports.put(packet.destinationHigh).put(packet.destinationLow);
      reports.put(codes << 6 | trouble << 4 | fresh << 2 | (isData ? 2 : 0) | (isTcp ? 0 : 1));
      reports.put(sourceLeg).put(destinationLeg).put(holes.lateness);
      reports.put(Integer.toUnsignedLong(question));
    }
  }

  private int question(Packet packet, boolean isTcp) {
    boolean asks = isTcp ? packet.opening() == Packet.SYN : packet.kind == Packet.Kind.DNS_QUERY;
    boolean isReply = packet.hasAny(Packet.ACK) && packet.hasAny(Packet.SYN | Packet.RST);
    long id =
        isTcp ? (isReply ? packet.reverse : packet.forward) : asks ? packet.dataId : packet.ackId;
    int slot = Hashes.slot(id, 2, slots);
    int waiting = questions.narrow(slot, 0);
    if (!asks && waiting == Hashes.fingerprint(id)) {
      questions.setNarrow(slot, 0, 0);
      return waiting;
    }
    if (asks
        && trouble == 0
        && (waiting == 0 || Registers.elapsed(questions.wide(slot), packet.time) > 3000 * ms)) {
      requestCode = requests.apply(epoch, destination, Hashes.draw(lot, 3));
    }
    if (requestCode == 0) {
      return 0;
    }
    questions.setNarrow(slot, 0, Hashes.fingerprint(id));
    questions.setWide(slot, packet.time);
    return Hashes.fingerprint(id);
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(
        settings.get("slots"), Ints.min(directions.size(), holes.size(), questions.size()));
    List.of(packets, troubles, legs, requests).forEach(sample -> sample.configure(settings));
    slots = (int) settings.get("slots");
    ms = settings.get("millisecond");
    epochBits = (int) settings.get("epoch_bits");
    ipv4HostBits = (int) settings.get("ipv4_host_bits");
    ipv6HostBits = (int) settings.get("ipv6_host_bits");
  }
}
