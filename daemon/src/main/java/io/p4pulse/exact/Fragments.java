package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.packet.Fragment;
import io.p4pulse.packet.Headers;
import io.p4pulse.packet.Outcome;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Puts the start of a fragmented packet together, where its first fragment does not tell enough.
 */
final class Fragments {
  private static final int SLOTS = 1 << 12;
  // In units of eight bytes, one for each bit of a word.
  private static final int KEPT = 8 * Long.SIZE;
  private static final int SHORTEST_USABLE = KEPT / 2;
  private static final long PATIENCE = 1_000_000_000;

  private static final int ID = 0;
  private static final int TIME = 1;
  private static final int UNITS = 2;
  private static final int TOTAL = 3;
  private static final int CAPTURED = 4;
  private static final int PROTOCOL = 5;
  private static final int LENGTH = 6;

  private final Frame whole = new Frame();
  private final ByteBuffer packet = ByteBuffer.wrap(new byte[40 + KEPT]);
  private final byte[] output = new byte[40 + KEPT];
  private long[] slots = {};
  private byte[] payloads = {};

  /** Whether the frame is of use only with the other fragments. */
  static boolean mustWait(Fragment part, Headers headers, Outcome outcome) {
    if (part.offset != 0) {
      return outcome == Outcome.LATER_FRAGMENT;
    }
    // A segment's length is known only from its last fragment.
    return (headers.kind == Headers.Kind.TCP && headers.ipOffset == part.ipOffset)
        || (outcome != Outcome.SHORT_FRAME
            && part.end > part.start
            && part.end - part.start < SHORTEST_USABLE);
  }

  /** Returns the packet once its start and its end have come. The frame may be the last result. */
  @Nullable Frame add(Frame frame, Fragment part) {
    if (slots.length == 0) {
      slots = new long[SLOTS * LENGTH];
      payloads = new byte[SLOTS * KEPT];
    }
    int addresses = part.ipOffset + (part.isIpv6 ? 8 : 12);
    long id = Words.pair(part.id, part.isIpv6 ? 0 : part.protocol);
    for (int at = 0; at < (part.isIpv6 ? 32 : 8); at += Long.BYTES) {
      id = FlowKey.mix(id, frame.i64(addresses + at));
    }
    int slot = (int) id & (SLOTS - 1);
    int at = slot * LENGTH;
    if (slots[at + ID] != id || Math.abs(frame.time() - slots[at + TIME]) > PATIENCE) {
      Arrays.fill(slots, at, at + LENGTH, 0);
      slots[at + ID] = id;
      slots[at + TIME] = frame.time();
      slots[at + CAPTURED] = KEPT;
    }
    store(frame, part, slot);
    int needed = (int) Math.min(KEPT, slots[at + TOTAL]);
    if (needed == 0 || 8 * Long.numberOfTrailingZeros(~slots[at + UNITS]) < needed) {
      return null;
    }
    slots[at + ID] = 0;
    return assemble(frame, part, addresses, slot, (int) Math.min(needed, slots[at + CAPTURED]));
  }

  private void store(Frame frame, Fragment part, int slot) {
    int at = slot * LENGTH;
    int end = part.offset + part.end - part.start;
    int captured = part.offset + Math.min(part.end, frame.capturedLength()) - part.start;
    for (int i = part.offset; i < Math.min(KEPT, captured); i++) {
      payloads[slot * KEPT + i] = (byte) frame.u8(part.start + i - part.offset);
    }
    for (int i = part.offset; i < Math.min(KEPT, end); i += 8) {
      slots[at + UNITS] |= 1L << (i / 8);
    }
    slots[at + CAPTURED] = Math.min(slots[at + CAPTURED], captured < end ? captured : KEPT);
    slots[at + TOTAL] = part.isLast ? end : slots[at + TOTAL];
    slots[at + PROTOCOL] = part.offset == 0 ? part.protocol : slots[at + PROTOCOL];
  }

  private Frame assemble(Frame frame, Fragment part, int addresses, int slot, int captured) {
    int total = (int) Math.min(0xffff - 20, slots[slot * LENGTH + TOTAL]);
    int protocol = (int) slots[slot * LENGTH + PROTOCOL];
    packet.clear();
    if (part.isIpv6) {
      packet.putInt(6 << 28).putInt(total << 16 | protocol << 8);
    } else {
      packet.putInt(0x45 << 24 | (20 + total)).putInt(part.id << 16).putInt(protocol << 16);
    }
    for (int at = 0; at < (part.isIpv6 ? 32 : 8); at += Long.BYTES) {
      packet.putLong(frame.i64(addresses + at));
    }
    int header = packet.position();
    packet.put(payloads, slot * KEPT, captured).get(0, output, 0, header + captured);
    whole.set(LinkType.RAW_IP, frame.time(), output, 0, header + captured, header + total);
    return whole;
  }
}
