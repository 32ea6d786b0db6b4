package io.p4pulse.softswitch.tna;

import io.p4pulse.softswitch.tna.PacketMetadata.Kind;

/**
 * Classifies a packet, and computes the hashes that match a request with its response; the twin of
 * flow.p4. A packet can access each register only once, so it either asks (is a request) or
 * answers, but never both.
 */
final class FlowTwin {
  private static final int FIN = 0x01;
  private static final int SYN = 0x02;
  private static final int RST = 0x04;
  private static final int ACK = 0x10;

  private final Table localNetworks;

  FlowTwin(Store store) {
    localNetworks = store.table("flows.local_networks", 128);
  }

  void apply(PacketMetadata pass) {
    Table.Hit network = localNetworks.longest(pass.source());
    pass.fromLocal = network != null && network.get("is_local") == 1;
    pass.kind = pass.outcome == ParserTwin.MEASURED ? kindOf(pass) : Kind.OTHER;
    int answered;
    if (pass.transport == PacketMetadata.TCP) {
      pass.segmentEnd = pass.sequence + payload(pass) + Integer.bitCount(pass.flags & (SYN | FIN));
      answered = pass.acknowledgement;
    } else if (pass.service == PacketMetadata.NTP) {
      pass.segmentEnd = pass.ntpTransmit;
      answered = pass.ntpOrigin;
    } else {
      pass.segmentEnd = pass.sequence & 0xffff0000;
      answered = pass.segmentEnd;
    }
    pass.asks = pass.fromLocal && pass.kind.canAsk;
    pass.number = pass.asks ? pass.segmentEnd : answered;
    pass.id = Crc.IEEE.of(pass.asks ? pass.forward() : pass.reverse());
    pass.fingerprint = Crc.IEEE.of(pass.id, pass.number);
  }

  private static Kind kindOf(PacketMetadata pass) {
    if (pass.transport == PacketMetadata.TCP) {
      return kindOfSegment(pass);
    }
    if (pass.service == PacketMetadata.DNS) {
      return (pass.sequence & 0x8000) == 0 ? Kind.DNS_QUERY : Kind.DNS_REPLY;
    }
    return switch (pass.service == PacketMetadata.NTP ? pass.sequence >> 24 & 7 : 0) {
      case 3 -> Kind.NTP_QUERY;
      case 4 -> Kind.NTP_REPLY;
      default -> Kind.OTHER;
    };
  }

  private static Kind kindOfSegment(PacketMetadata pass) {
    Kind empty = (pass.flags & FIN) != 0 ? Kind.FIN : Kind.ACK;
    return switch (pass.flags & (SYN | RST | ACK)) {
      case SYN | ACK -> Kind.SYN_ACK;
      case SYN -> Kind.SYN;
      case ACK -> payload(pass) > 0 ? Kind.DATA : empty;
      default -> Kind.OTHER;
    };
  }

  private static int payload(PacketMetadata pass) {
    return pass.length - 4 * (pass.headerWords + pass.optionWords) - (pass.isIpv4 ? 20 : 0);
  }
}
