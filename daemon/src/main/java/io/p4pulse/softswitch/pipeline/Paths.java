package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;

/**
 * Applies the measurements that span several switches, FineComb for links and RoDiC for flows; the
 * twin of paths.p4 and dscp.p4. It runs after forwarding, because it changes the egress port of
 * sync packets.
 */
final class Paths {
  private static final int SYNC_PORT = 10_465;
  private static final long SYNC_TOKEN = 0x0170347073L;
  private static final int SYNC_BYTES = 17;

  private final Crossing crossing = new Crossing();
  private final TofinoId tofinoId;
  private final Comb senders;
  private final Comb receivers;
  private final Stash stash;
  private final Rodic rodic;

  Paths(Registers registers, Tables tables) {
    senders = new Comb("link_senders", registers, tables);
    receivers = new Comb("link_receivers", registers, tables);
    stash = new Stash(registers, tables);
    tofinoId = new TofinoId(tables);
    rodic = new Rodic(registers, tables);
  }

  boolean isOn() {
    return senders.isOn() || receivers.isOn() || rodic.isOn();
  }

  void apply(Frame frame, Packet packet) {
    if (!packet.isSoundIp || !isOn()) {
      return;
    }
    describe(frame, packet);
    boolean isKnown = tofinoId.apply(frame, packet, crossing) || crossing.isSync;
    boolean isOwn = packet.port == Pipeline.CPU_PORT;
    if (isKnown && isOwn == crossing.isSync) {
      senders.apply(packet, crossing);
      if (crossing.isKnownSync) {
        packet.egressPort = crossing.syncPort;
      }
    }
    if (isOwn) {
      return;
    }
    if (isKnown) {
      receivers.apply(packet, crossing);
      stash.apply(packet, crossing);
      packet.egressPort = crossing.isKnownSync ? Pipeline.DROPPED : packet.egressPort;
    }
    if (!crossing.isSync && rodic.isOn()) {
      int shift = packet.isIpv6 ? 6 : 2;
      int word = frame.u16(packet.ipOffset);
      int dscp = (word >> shift) & 0x3f;
      int outgoing = rodic.apply(packet, crossing, dscp);
      if (outgoing != dscp) {
        frame.setU16(packet.ipOffset, word ^ ((dscp ^ outgoing) << shift));
        if (!packet.isIpv6) {
          adjustChecksum(frame, packet.ipOffset + 10, dscp << shift, outgoing << shift);
        }
      }
    }
  }

  private void describe(Frame frame, Packet packet) {
    crossing.isIpv4 = !packet.isIpv6;
    crossing.transport =
        switch (packet.protocol) {
          case Packet.TCP -> Crossing.TCP;
          case Packet.UDP -> Crossing.UDP;
          default -> Crossing.OTHER;
        };
    crossing.digest =
        Copies.idOf(packet, crossing.transport == Crossing.TCP, packet.content)
            & Registers.WIDE_MASK;
    crossing.lot = (int) crossing.digest;
    crossing.isSync =
        packet.destinationPort == SYNC_PORT
            && packet.token == SYNC_TOKEN
            && packet.datagramBytes >= SYNC_BYTES;
    if (crossing.isSync) {
      int at = packet.transportOffset + 8;
      crossing.link = frame.i32(at + 5);
      crossing.label = frame.i64(at + 9) & Registers.WIDE_MASK;
    }
  }

  private static void adjustChecksum(Frame frame, int at, int removed, int added) {
    int sum = (~frame.u16(at) & 0xffff) + (~removed & 0xffff) + added;
    sum = (sum & 0xffff) + (sum >> 16);
    frame.setU16(at, ~(sum + (sum >> 16)));
  }
}
