package io.p4pulse.softswitch.pipeline;

/** The twin of delay.p4. */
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
  // Has its full size only when flow_duration is split by group.
  private final int[] connectionGroups;

  DelayPairs(Registers registers, Tables tables, Groups groups) {
    this.groups = groups;
    tcpHandshake = new Pair("tcp_handshake", registers, tables);
    tcpData = new Pair("tcp_data", registers, tables);
    dns = new Pair("dns", registers, tables);
    ntp = new Pair("ntp", registers, tables);
    flowDuration = new Pair("flow_duration", registers, tables);
    connectionGroups = registers.narrowSlots("delay.connection_groups");
  }

  void apply(Packet packet) {
    switch (packet.kind) {
      case TCP -> applyTcp(packet);
      case DNS_QUERY -> query(dns, packet);
      case DNS_REPLY -> respond(dns, packet);
      case NTP_QUERY -> query(ntp, packet);
      case NTP_REPLY -> respond(ntp, packet);
      default -> {}
    }
  }

  /** Reads the cells that a TCP packet will most likely need. */
  long touch(Packet packet) {
    return tcpData.fridges().touch(packet.newData ? packet.dataId : packet.ackId);
  }

  private static void query(Pair pair, Packet packet) {
    if (packet.fromLocal) {
      pair.fridges().request(packet.time, packet.dataId);
    }
  }

  private void respond(Pair pair, Packet packet) {
    if (pair.fridges().respond(packet.time, packet.ackId, sample) != Fridges.NONE) {
      pair.byGroup().add(groups.of(packet)[Groups.ROW], 0, sample);
    }
  }

  private void applyTcp(Packet packet) {
    if (packet.opening() == (Packet.SYN | Packet.ACK)) {
      respond(tcpHandshake, packet);
    }
    if (packet.newAck) {
      respond(tcpData, packet);
    }
    if (packet.newData && packet.payloadLength != 0) {
      tcpData.fridges().request(packet.time, packet.dataId);
    }
    if (packet.hasAny(Packet.FIN | Packet.RST)) {
      int slot = flowDuration.fridges().respond(packet.time, connectionId(packet), sample);
      if (hasGroup(slot)) {
        flowDuration.byGroup().add(Integer.toUnsignedLong(connectionGroups[slot]), 0, sample);
      }
    }
    if (packet.fromLocal && packet.opening() == Packet.SYN) {
      tcpHandshake.fridges().request(packet.time, packet.dataId);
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
