package io.p4pulse.softswitch.pipeline;

/** The twin of delay.p4. */
final class DelayPairs {
  private final Fridges tcpHandshake;
  private final Fridges tcpData;
  private final Fridges dns;
  private final Fridges ntp;
  private final Fridges flowDuration;

  DelayPairs(Registers registers, Tables tables) {
    tcpHandshake = new Fridges("tcp_handshake", registers, tables);
    tcpData = new Fridges("tcp_data", registers, tables);
    dns = new Fridges("dns", registers, tables);
    ntp = new Fridges("ntp", registers, tables);
    flowDuration = new Fridges("flow_duration", registers, tables);
  }

  void apply(Packet packet) {
    switch (packet.kind) {
      case TCP -> applyTcp(packet);
      case DNS_QUERY -> query(dns, packet);
      case DNS_REPLY -> dns.respond(packet.time, packet.ackId);
      case NTP_QUERY -> query(ntp, packet);
      case NTP_REPLY -> ntp.respond(packet.time, packet.ackId);
      default -> {}
    }
  }

  private static void query(Fridges fridges, Packet packet) {
    if (packet.fromLocal) {
      fridges.request(packet.time, packet.dataId);
    }
  }

  private void applyTcp(Packet packet) {
    int opening = packet.flags & (Packet.SYN | Packet.ACK | Packet.RST);
    boolean opens = packet.fromLocal && opening == Packet.SYN;
    if (opening == (Packet.SYN | Packet.ACK)) {
      tcpHandshake.respond(packet.time, packet.ackId);
    }
    if (packet.newAck) {
      tcpData.respond(packet.time, packet.ackId);
    }
    if (packet.newData && packet.payloadLength != 0) {
      tcpData.request(packet.time, packet.dataId);
    }
    if (packet.hasAny(Packet.FIN | Packet.RST)) {
      flowDuration.respond(packet.time, Hashes.mix(packet.forward + packet.reverse));
    }
    if (opens) {
      tcpHandshake.request(packet.time, packet.dataId);
      flowDuration.request(packet.time, Hashes.mix(packet.forward + packet.reverse));
    }
  }
}
