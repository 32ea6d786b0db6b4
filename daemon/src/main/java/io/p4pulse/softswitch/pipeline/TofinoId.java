package io.p4pulse.softswitch.pipeline;

import static java.util.Objects.requireNonNull;

import io.p4pulse.capture.Frame;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;

/**
 * Computes a packet's FineComb digest in the same way as a Tofino does, for a link whose other end
 * is a Tofino; the twin of tofino_id.p4.
 */
final class TofinoId {
  private static final int FIELD_BYTES = 50;
  private static final int MAX_TAG_BYTES = 8;

  private final ByteBuffer fields = ByteBuffer.allocate(FIELD_BYTES);
  private final CRC32 ieee = new CRC32();
  private final CRC32C castagnoli = new CRC32C();
  private boolean isOn;

  TofinoId(Tables tables) {
    tables.declare("tofino_id.settings", rules -> isOn = !rules.isEmpty());
  }

  /**
   * Sets the digest in {@code crossing}. Returns false for a packet that Tofino's parser excludes
   * from link measurements.
   */
  boolean apply(Frame frame, Packet packet, Crossing crossing) {
    if (!isOn) {
      return true;
    }
    fields.clear().putLong(packet.sourceHigh).putLong(packet.sourceLow);
    fields.putLong(packet.destinationHigh).putLong(packet.destinationLow);
    fields.putShort((short) packet.sourcePort).putShort((short) packet.destinationPort);
    fields.putShort((short) frame.u16(packet.ipOffset + (packet.isIpv6 ? 4 : 2)));
    fields.putShort((short) packet.ipId);
    int at = packet.transportOffset;
    fields.putShort((short) (crossing.transport == Crossing.OTHER ? 0 : packet.checksum));
    if (crossing.transport == Crossing.TCP) {
      fields.putInt(packet.sequence).putInt(packet.acknowledgement);
    } else {
      boolean hasStart =
          crossing.transport == Crossing.UDP
              && frame.u16(at + 4) >= 16
              && at + 16 <= frame.capturedLength();
      fields.putLong(hasStart ? frame.i64(at + 8) : 0);
    }
    crossing.lot = crc(ieee, FIELD_BYTES) + crc(castagnoli, FIELD_BYTES);
    fields.putInt(0, crossing.lot);
    crossing.digest = Integer.toUnsignedLong(crc(ieee, Integer.BYTES)) << 31;
    int tagBytes = packet.ipOffset - requireNonNull(frame.link()).headerLength(frame);
    return tagBytes <= MAX_TAG_BYTES && at - packet.ipOffset == (packet.isIpv6 ? 40 : 20);
  }

  private int crc(Checksum kind, int bytes) {
    kind.reset();
    kind.update(fields.array(), 0, bytes);
    return (int) kind.getValue();
  }
}
