package io.p4pulse.softswitch.pipeline;

import com.google.common.primitives.Ints;

/**
 * Selects the packets that the agent needs for its findings, and reports them as digests; the twin
 * of health.p4. The reports are a sample of each prefix's packets, RTTs, irregular segments and
 * requests, and every packet of the followed connections.
 *
 * <p>In the P4 program, a health report also carries any other digest of the same packet. The twin
 * sends those digests separately, in the form that they have after the agent has unpacked them.
 */
final class HealthReports {
  private static final int REPORTS = 0;
  private static final int UNFOLLOWED = 2;
  private static final int EPOCH = 0;
  private static final int REPORTS_IN_EPOCH = 1;
  private static final int LAST_REPORTS = 2;

  private final DigestBuffer reports =
      new DigestBuffer(
          "health_report_t",
          1,
          1,
          2,
          2,
          1,
          1,
          1,
          1,
          1,
          1,
          1,
          1,
          1,
          1,
          1,
          Packet.OPTION_LONGS,
          0,
          0,
          0,
          0,
          0,
          0,
          0);
  private final Pace.Settings fair = new Pace.Settings();
  private final Signals signals = new Signals();
  private final Directions directions;
  private final long[] tally;
  private final int[] load;
  private final FairSample packets;
  private final FairSample troubles;
  private final FairSample legs;
  private final Requests requests;
  private final Follow follow;

  private int slots;
  private long ms;
  private int epochBits;
  private int ipv4HostBits;
  private int ipv6HostBits;

  // The sampling decisions for the current packet.
  private int packetCode;
  private int troubleCode;
  private int legCode;
  private int step;

  HealthReports(Registers registers, Tables tables) {
    directions = new Directions(registers, signals);
    tally = registers.wide("health.tally", UNFOLLOWED + 1);
    load = registers.narrow("health.load", LAST_REPORTS + 1);
    packets = new FairSample(registers, "health.packets", 5);
    troubles = new FairSample(registers, "health.troubles", 10);
    legs = new FairSample(registers, "health.legs", 5);
    requests = new Requests(registers, fair);
    follow = new Follow(registers, tables, fair);
    tables.declareSettings("health", this::configure);
  }

  DigestBuffer reports() {
    return reports;
  }

  void prefetch(Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      directions.store.queuePrefetch(Hashes.slot(batch[i].forward, 1, slots));
      directions.store.queuePrefetch(Hashes.slot(batch[i].reverse, 1, slots));
      requests.cells.queuePrefetch(Hashes.slot(batch[i].forward, 2, slots));
    }
    directions.store.prefetchQueued();
    requests.cells.prefetchQueued();
  }

  void apply(Packet packet) {
    boolean isTcp = packet.kind == Packet.Kind.TCP;
    if (slots == 0
        || !(isTcp
            || packet.kind == Packet.Kind.DNS_QUERY
            || packet.kind == Packet.Kind.DNS_REPLY)) {
      return;
    }
    fair.epoch = (int) (packet.time >>> epochBits);
    if (load[EPOCH] != fair.epoch) {
      load[EPOCH] = fair.epoch;
      load[LAST_REPORTS] = load[REPORTS_IN_EPOCH];
      load[REPORTS_IN_EPOCH] = 0;
    }
    fair.lastReports = load[LAST_REPORTS];
    long lot = Hashes.mix(packet.dataId + packet.ackId + packet.time);
    long destination =
        Hashes.prefixId(packet.destinationHigh, packet.destinationLow, ipv4HostBits, ipv6HostBits);
    packetCode = 0;
    troubleCode = 0;
    legCode = 0;
    step = 0;
    signals.clear();
    if (isTcp) {
      sampleSegment(packet, lot, destination);
    }
    requests.apply(packet, signals.trouble != 0, slots, ms, destination, Hashes.draw(lot, 3));
    if ((packetCode | troubleCode | legCode | requests.key) != 0) {
      Registers.add(tally, REPORTS, 1);
      load[REPORTS_IN_EPOCH]++;
      if (reports.hasRoom()) {
        report(packet, isTcp);
      }
    }
  }

  private void sampleSegment(Packet packet, long lot, long destination) {
    long source = Hashes.prefixId(packet.sourceHigh, packet.sourceLow, ipv4HostBits, ipv6HostBits);
    long remote = packet.fromLocal ? destination : source;
    directions.read(packet, slots);
    if (!packet.hasAny(Packet.RST)) {
      directions.track(packet, ms, (lot & 1) == 1);
      Registers.add(tally, UNFOLLOWED, signals.hasSlot ? 0 : 1);
    }
    step = follow.apply(packet, signals, source, destination, Hashes.draw(lot, 4));
    if (signals.trouble != 0) {
      sampleTrouble(packet, remote, Hashes.draw(lot, 1));
    }
    directions.write();

    packetCode = step != 0 ? 1 : packets.apply(fair, remote, Hashes.draw(lot, 0), 0);
    if (step == 0 && signals.fresh != 0) {
      boolean isSource =
          signals.fresh == 2 || (signals.fresh == 3 && signals.sourceLeg > signals.destinationLeg);
      legCode = legs.apply(fair, isSource ? source : destination, Hashes.draw(lot, 2), 0);
    }
  }

  private void sampleTrouble(Packet packet, long remote, long lot) {
    Direction own = directions.own;
    boolean isEarlier = Packet.after(own.boundary, packet.sequence);
    if (step <= Follow.FIRST) {
      troubleCode = troubles.apply(fair, remote, lot, isEarlier ? own.earlierCode : own.laterCode);
    }
    int code = troubleCode == 0 ? FairSample.SKIPPED : troubleCode;
    if (isEarlier) {
      own.earlierCode = code;
    } else {
      own.laterCode = code;
    }
  }

  private void report(Packet packet, boolean isTcp) {
    int codes = packetCode << 18 | troubleCode << 12 | legCode << 6 | requests.code;
    reports.put(tally[REPORTS]).put(packet.time);
    reports.put(packet.sourceHigh).put(packet.sourceLow);
    reports.put(packet.destinationHigh).put(packet.destinationLow);
    reports.put(
        codes << 6
            | signals.trouble << 4
            | signals.fresh << 2
            | (signals.isData ? 2 : 0)
            | (isTcp ? 0 : 1));
    reports.put(signals.sourceLeg).put(signals.destinationLeg).put(requests.waited);
    reports.putUnsigned(requests.key).putUnsigned(packet.sourcePort << 16 | packet.destinationPort);
    reports
        .putUnsigned(isTcp ? packet.sequence : 0)
        .putUnsigned(isTcp ? packet.acknowledgement : 0);
    reports.putUnsigned(signals.high).putUnsigned(isTcp ? packet.payloadLength : 0);
    long head = (long) step << 5 | (requests.asks ? 1 << 4 : 0) | packet.dnsCode;
    long tcp = (long) packet.headerWords << 12 | (long) packet.optionWords << 8 | packet.flags;
    reports.put(head << 48 | (isTcp ? tcp << 32 | (long) packet.body << 16 | packet.ipId : 0));
    for (long word : packet.options) {
      reports.put(step == 0 ? 0 : word);
    }
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(
        settings.get("slots"), Math.min(directions.store.size(), requests.cells.size()));
    Registers.checkRoom(
        settings.get("buckets"),
        Ints.min(
            packets.buckets(),
            troubles.buckets(),
            legs.buckets(),
            requests.sampler.buckets(),
            follow.buckets()));
    slots = (int) settings.get("slots");
    fair.buckets = (int) settings.get("buckets");
    fair.budget = (int) settings.get("budget");
    ms = settings.get("millisecond");
    epochBits = (int) settings.get("epoch_bits");
    ipv4HostBits = (int) settings.get("ipv4_host_bits");
    ipv6HostBits = (int) settings.get("ipv6_host_bits");
  }
}
