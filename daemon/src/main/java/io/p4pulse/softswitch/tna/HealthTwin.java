package io.p4pulse.softswitch.tna;

import java.util.stream.IntStream;

/**
 * Reports a sample of all packets, and for a sample of connections their irregular segments, zero
 * windows, RTTs and requests; the twin of health.p4.
 */
final class HealthTwin {
  private static final int TCP = 0x01;
  private static final int SYN = 0x02;
  private static final int DATA = 0x04;
  private static final int FIN = 0x08;
  private static final int ACK = 0x10;
  private static final int ASKS = 0x20;
  private static final int ANSWERS = 0x40;
  private static final int COUNTS = 0x80;
  private static final int CLOSES_WINDOW = TCP | ACK | ANSWERS;
  private static final int RESET_FLAG = 0x04;
  private static final int TIMER_EXPIRY = 7_812_500;

  private final Table sampling;
  private final Memory directions;
  private final Memory outbound;
  private final Memory inbound;
  private final Memory numbers;
  private final Store.DigestSender digests;

  HealthTwin(Store store, int slots) {
    sampling = store.table("health.sampling");
    directions = store.register("health.directions", slots, 0, 0);
    outbound = store.register("health.outbound.timers", slots, 0, 0);
    inbound = store.register("health.inbound.timers", slots, 0, 0);
    numbers = store.register("health.numbers", 1, 0, 0);
    digests = store.digest("health_report");
  }

  void apply(PacketMetadata pass) {
    Table.Hit given = sampling.exact();
    int role = roleOf(pass);
    if (given == null || role == 0) {
      return;
    }
    int forward = Crc.CASTAGNOLI.of(pass.forward());
    int id = forward + Crc.CASTAGNOLI.of(pass.reverse());
    int lot = Crc.KOOPMAN.of(pass.now, pass.sequence, pass.acknowledgement);
    boolean isSyn = (role & SYN) != 0;
    boolean sends = (role & (SYN | DATA | FIN)) != 0;
    int high = sends ? advance(pass, forward, isSyn) : 0;
    boolean isOdd = high != 0 && (isSyn || high != pass.sequence);
    boolean closesWindow = role == CLOSES_WINDOW;
    boolean isNews = ((role & (ASKS | ANSWERS)) != 0 && !closesWindow) || (sends && high == 0);

    int slot = id & (outbound.size() - 1);
    Memory own = pass.fromLocal ? outbound : inbound;
    if (isOdd) {
      own.set(pass, slot, 0, 0);
    } else if (sends
        && (high == 0 || (lot & 0x8000) == 0)
        && (own.get(pass, slot, 0) == 0 || own.get(pass, slot, 1) + TIMER_EXPIRY - pass.now < 0)) {
      own.setPair(pass, slot, pass.segmentEnd, pass.now);
    }
    int sent = (role & ACK) == 0 ? 0 : take(pass, pass.fromLocal ? inbound : outbound, slot);

    boolean counts = (role & TCP) != 0 && (lot & given.get("packet_mask")) == 0;
    if (counts
        || ((isOdd || closesWindow) && (id & given.get("trouble_mask")) == 0)
        || ((isNews || sent != 0) && (id & given.get("connection_mask")) == 0)) {
      digests.send(
          pass.pipe(),
          IntStream.of(
                  numbers.countUp(pass, 0),
                  pass.now,
                  (int) (pass.sourceHigh >> 32),
                  (int) (pass.isIpv4 ? pass.sourceLow : pass.sourceHigh),
                  (int) (pass.destinationHigh >> 32),
                  (int) (pass.isIpv4 ? pass.destinationLow : pass.destinationHigh),
                  id,
                  closesWindow ? pass.acknowledgement : pass.sequence,
                  high,
                  sent,
                  given.get("shifts"),
                  role | (counts ? COUNTS : 0),
                  pass.destinationPort)
              .mapToObj(PacketMetadata::unsigned)
              .toList());
    }
  }

  private int advance(PacketMetadata pass, int forward, boolean isSyn) {
    int slot = forward & (directions.size() - 1);
    int owner = isSyn ? ~forward : forward;
    boolean isKnown = directions.get(pass, slot, 0) == owner;
    int high = directions.get(pass, slot, 1);
    directions.setPair(
        pass,
        slot,
        owner,
        isSyn || !isKnown || pass.segmentEnd - high > 0 ? pass.segmentEnd : high);
    return isKnown ? high : 0;
  }

  private static int take(PacketMetadata pass, Memory timers, int slot) {
    int ahead = pass.acknowledgement - timers.get(pass, slot, 0);
    if (ahead + 1 > 0) {
      timers.set(pass, slot, 0, 0);
    }
    return ahead == 0 ? timers.get(pass, slot, 1) : 0;
  }

  private static int roleOf(PacketMetadata pass) {
    return switch (pass.kind) {
      case SYN -> TCP | SYN | ASKS;
      case SYN_ACK -> TCP | SYN | ACK | ANSWERS;
      case DATA -> TCP | DATA | ACK;
      case FIN -> TCP | FIN | ACK;
      case ACK -> pass.window == 0 ? CLOSES_WINDOW : TCP | ACK;
      case DNS_QUERY -> ASKS;
      case DNS_REPLY -> ANSWERS;
      default ->
          pass.transport == PacketMetadata.TCP && (pass.flags & RESET_FLAG) != 0
              ? TCP | ANSWERS
              : 0;
    };
  }
}
