package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Chooses a sample of SYNs and DNS queries to report, and then also reports their responses and
 * retransmissions; the twin of requests.p4.
 */
final class Requests {
  private static final int KEY = 0;
  private static final int FIRST_TIME = 0;
  private static final int LATEST_TIME = 1;

  // The result for the latest packet. These are the fields of question_t.
  int key;
  int code;
  boolean asks;
  long waited;

  final Slots cells;
  final FairSample sampler;

  private final Pace.Settings config;

  Requests(Registers registers, Pace.Settings config) {
    cells = registers.slots("health.requests", List.of("keys"), "first_times", "latest_times");
    sampler = new FairSample(registers, "health.requests.sampler", 6);
    this.config = config;
  }

  void apply(
      Packet packet,
      boolean isRetransmitted,
      int slots,
      long ms,
      long destinationPrefix,
      long lot) {
    boolean isTcp = packet.kind == Packet.Kind.TCP;
    key = 0;
    code = 0;
    waited = 0;
    asks = isTcp ? packet.opening() == Packet.SYN : packet.kind == Packet.Kind.DNS_QUERY;
    boolean isReply = packet.hasAny(Packet.ACK) && packet.hasAny(Packet.SYN | Packet.RST);
    long id =
        isTcp ? (isReply ? packet.reverse : packet.forward) : asks ? packet.dataId : packet.ackId;
    int slot = Hashes.slot(id, 2, slots);
    int waiting = cells.narrow(slot, KEY);
    long age = Registers.elapsed(cells.wide(slot, FIRST_TIME), packet.time);
    if (!asks) {
      if (waiting == Hashes.fingerprint(id)) {
        key = waiting;
        cells.setNarrow(slot, KEY, 0);
      }
    } else if (!isRetransmitted && (waiting == 0 || age > 3000 * ms)) {
      code = sampler.apply(config, destinationPrefix, lot, 0);
      if (code != 0) {
        key = Hashes.fingerprint(id);
        cells.setNarrow(slot, KEY, key);
        cells.setWide(slot, FIRST_TIME, packet.time);
        cells.setWide(slot, LATEST_TIME, packet.time);
      }
    } else if (waiting == Hashes.fingerprint(id)
        && Registers.elapsed(cells.wide(slot, LATEST_TIME), packet.time) > 250 * ms) {
      key = waiting;
      waited = age;
      cells.setWide(slot, LATEST_TIME, packet.time);
    }
  }
}
