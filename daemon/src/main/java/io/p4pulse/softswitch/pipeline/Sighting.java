package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.packet.Headers;
import org.jspecify.annotations.Nullable;

/**
 * One IP packet in a capture, described only by the fields that a router does not change, so that
 * the same packet can be recognised in another capture. Checksums are also left out, because a host
 * with checksum offload captures its own packets before the checksum is filled in.
 */
public final class Sighting {
  private static final int MAX_TRANSPORT_BYTES = 48;
  private static final int TCP_UP_TO_CHECKSUM = 16;
  private static final int UDP_CHECKSUM = 6;

  /** Creates a sighting from each frame. */
  public static final class Reader {
    private final FrameParser parser;

    /** Creates a reader that does not decapsulate tunnels. */
    public Reader() {
      this(new FrameParser());
    }

    /** Creates a reader that describes the innermost packet that the given parser reaches. */
    public Reader(FrameParser parser) {
      this.parser = parser;
      parser.acceptShortFrames(true);
    }

    /**
     * Returns the frame's packet, or null if the frame has no well-formed IP packet or no
     * timestamp.
     */
    public @Nullable Sighting read(Frame frame) {
      Headers packet = new Headers();
      parser.parse(frame, packet);
      return packet.isSoundIp ? new Sighting(frame, packet) : null;
    }
  }

  // The timestamp, the addresses and the other fields of the IP header.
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
    // A router may lower the maximum segment size in a SYN (MSS clamping), so the options of a SYN
    // are left out.
    boolean isSyn = isTcp && (frame.u8(at + 13) & Packet.SYN) != 0;
    int present = (int) Math.max(0, Math.min(captured, packet.ipLength) - headerLength);
    transport = new byte[Math.min(present, isSyn ? TCP_UP_TO_CHECKSUM : MAX_TRANSPORT_BYTES)];
    boolean hasChecksum = isTcp || packet.protocol == Headers.UDP;
    int checksum = isTcp ? TCP_UP_TO_CHECKSUM : UDP_CHECKSUM;
    for (int i = 0; i < transport.length; i++) {
      transport[i] = hasChecksum && (i & ~1) == checksum ? 0 : (byte) frame.u8(at + i);
    }
  }

  public long time() {
    return packet.time;
  }

  /**
   * Returns how many bytes of the IP packet were captured, or {@link Integer#MAX_VALUE} if the
   * packet is complete.
   */
  public int visibleBytes() {
    return visibleBytes;
  }

  /**
   * Returns a hash of the packet that depends on at most its first {@code bytes} bytes, so that
   * captures with different snap lengths can be compared.
   */
  public long id(int bytes) {
    long id = Hashes.mix(source() * Hashes.GOLDEN + destination());
    id = Hashes.mix(id + (packet.ipLength << 32 | (long) packet.ipId << 16 | fragmentOffset));
    for (int i = 0; i < Math.min(transport.length, bytes - headerLength); i++) {
      id = Hashes.mix(id + transport[i]);
    }
    return id;
  }

  /** Returns a hash of the source address. */
  public long source() {
    return Hashes.mix(Hashes.mix(packet.sourceHigh) ^ packet.sourceLow);
  }

  /** Returns a hash of the destination address. */
  public long destination() {
    return Hashes.mix(Hashes.mix(packet.destinationHigh) ^ packet.destinationLow);
  }
}
