package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/**
 * An IP packet in a capture, by what a router leaves alone. Checksums are left out too: a host that
 * offloads them captures its own packets without.
 */
public final class Sighting {
  private static final int MOST_TRANSPORT_BYTES = 48;
  private static final int TCP_UP_TO_CHECKSUM = 16;
  private static final int UDP_CHECKSUM = 6;

  /** Reads one frame after another. */
  public static final class Reader {
    private final FrameParser parser;

    /** It opens no tunnel. */
    public Reader() {
      this(new FrameParser());
    }

    /** A packet is the innermost one that this parser reaches. */
    public Reader(FrameParser parser) {
      this.parser = parser;
      parser.acceptShortFrames(true);
    }

    /** Null for a frame that is no sound IP packet, or has no time. */
    public @Nullable Sighting read(Frame frame) {
      Headers packet = new Headers();
      parser.parse(frame, packet);
      return packet.isSoundIp ? new Sighting(frame, packet) : null;
    }
  }

  // Its time, its addresses, and the rest of its IP header.
  private final Headers packet;
  private final int fragmentOffset;
  private final int headerLength;
  private final byte[] transport;
  private final int visibleBytes;

  private Sighting(Frame frame, Headers packet) {
    this.packet = packet;
    fragmentOffset = packet.isIpv6 ? 0 : frame.u16(packet.ipOffset + 6) & 0x1fff;
    int at = packet.transportOffset;
    headerLength = at - packet.ipOffset;
    int captured = frame.capturedLength() - packet.ipOffset;
    visibleBytes = captured < packet.ipLength ? captured : Integer.MAX_VALUE;

    boolean isTcp = packet.protocol == Headers.TCP;
    // A router may lower the segment size in a SYN's options.
    boolean isSyn = isTcp && (frame.u8(at + 13) & Packet.SYN) != 0;
    int present = (int) Math.max(0, Math.min(captured, packet.ipLength) - headerLength);
    transport = new byte[Math.min(present, isSyn ? TCP_UP_TO_CHECKSUM : MOST_TRANSPORT_BYTES)];
    boolean hasChecksum = isTcp || packet.protocol == Headers.UDP;
    int checksum = isTcp ? TCP_UP_TO_CHECKSUM : UDP_CHECKSUM;
    for (int i = 0; i < transport.length; i++) {
      transport[i] = hasChecksum && (i & ~1) == checksum ? 0 : (byte) frame.u8(at + i);
    }
  }

  public long time() {
    return packet.time;
  }

  /** How much of the IP packet a snap length left; the greatest int if it is whole. */
  public int visibleBytes() {
    return visibleBytes;
  }

  /** A hash of the packet, as far as its first so many bytes tell. */
  public long id(int bytes) {
    long id = Hashes.mix(source() * Hashes.GOLDEN + destination());
    id = Hashes.mix(id + (packet.ipLength << 32 | (long) packet.ipId << 16 | fragmentOffset));
    for (int i = 0; i < Math.min(transport.length, bytes - headerLength); i++) {
      id = Hashes.mix(id + transport[i]);
    }
    return id;
  }

  /** A hash of the address. */
  public long source() {
    return Hashes.mix(Hashes.mix(packet.sourceHigh) ^ packet.sourceLow);
  }

  /** A hash of the address. */
  public long destination() {
    return Hashes.mix(Hashes.mix(packet.destinationHigh) ^ packet.destinationLow);
  }
}
