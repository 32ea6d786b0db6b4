package io.p4pulse.softswitch.pipeline;

/**
 * Decides which packets are the requests and the responses of each pair type, such as DNS queries
 * and replies, and passes them to that type's {@link Fridges}; the twin of delay.p4.
 */
final class DelayPairs {
  private record Pair(Fridges fridges, GroupHistogram byGroup) {
    Pair(String name, Registers registers, Tables tables) {
      this(new Fridges(name, registers, tables), new GroupHistogram(name, registers, tables));
    }
  }

  private final Groups groups;
  private final Sample sample = new Sample();
  private final Pair tcpHandshake;
  private final Pair tcpData;
  private final Pair dns;
  private final Pair ntp;
  private final Pair flowDuration;
  private final long[] unguarded;
  // The group of each connection in flow_duration's fridges. This register has its full size only
  // when flow_duration is measured by group.
  private final int[] connectionGroups;

  DelayPairs(Registers registers, Tables tables, Groups groups) {
    this.groups = groups;
    tcpHandshake = new Pair("tcp_handshake", registers, tables);
    tcpData = new Pair("tcp_data", registers, tables);
    dns = new Pair("dns", registers, tables);
    ntp = new Pair("ntp", registers, tables);
    flowDuration = new Pair("flow_duration", registers, tables);
    unguarded = registers.wide("delay.unguarded", 1);
    connectionGroups = registers.narrowSlots("delay.connection_groups");
  }

  void apply(Packet packet) {
    switch (packet.kind) {
      case TCP -> applyTcp(packet);
      case DNS_QUERY -> onDnsQuery(packet);
      case DNS_REPLY -> respond(dns, packet, packet.ackId);
      case NTP_QUERY -> onNtpQuery(packet);
      case NTP_REPLY -> respond(ntp, packet, packet.ackId);
      default -> {}
    }
  }

  void prefetch(Packet[] batch, int from, int to) {
    tcpData.fridges().prefetch(batch, from, to);
  }

  private void onDnsQuery(Packet packet) {
    if (packet.fromLocal) {
      dns.fridges().requestOnce(packet.time, packet.dataId);
    }
  }

  private void onNtpQuery(Packet packet) {
    if (packet.fromLocal) {
      ntp.fridges().request(packet.time, packet.dataId);
      if (packet.otherToken != 0 && packet.otherToken != packet.token) {
        ntp.fridges().requestAgain(packet.time, Hashes.mix(packet.forward + packet.otherToken));
      }
    }
  }

  private static long synId(long flow, int end) {
    return Hashes.mix(flow + Integer.toUnsignedLong(end));
  }

  private void respond(Pair pair, Packet packet, long id) {
    if (pair.fridges()
            .respond(packet.time, id, pair.equals(tcpData) ? packet.guardedSince : 0, sample)
        != Fridges.NONE) {
      pair.byGroup().add(groups.of(packet)[Groups.ROW], 0, sample);
    }
  }

  private void applyTcp(Packet packet) {
    if (packet.opening() == (Packet.SYN | Packet.ACK)) {
      respond(tcpHandshake, packet, synId(packet.reverse, packet.synEnd));
    }
    if (packet.newAck) {
      respond(tcpData, packet, packet.ackId);
    }
    if (packet.newData && packet.payloadLength != 0) {
      tcpData.fridges().request(packet.time, packet.dataId);
    }
    if (packet.unguarded && packet.payloadLength != 0) {
      Registers.add(unguarded, 0, 1);
    }
    if (packet.hasAny(Packet.FIN | Packet.RST)) {
      int slot = flowDuration.fridges().respond(packet.time, connectionId(packet), 0, sample);
      if (hasGroup(slot)) {
        flowDuration.byGroup().add(Integer.toUnsignedLong(connectionGroups[slot]), 0, sample);
      }
    }
    if (packet.fromLocal && packet.opening() == Packet.SYN) {
      tcpHandshake.fridges().request(packet.time, synId(packet.forward, packet.sequence + 1));
      int slot = flowDuration.fridges().request(packet.time, connectionId(packet));
      if (hasGroup(slot)) {
        connectionGroups[slot] = (int) groups.of(packet)[Groups.ROW];
      }
    }
  }

  private boolean hasGroup(int slot) {
    return slot != Fridges.NONE && slot < connectionGroups.length;
  }

  private static long connectionId(Packet packet) {
    return Hashes.mix(packet.forward + packet.reverse);
  }
}
