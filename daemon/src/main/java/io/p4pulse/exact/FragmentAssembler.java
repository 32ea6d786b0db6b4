package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.Fragment;
import io.p4pulse.packet.Headers;
import io.p4pulse.packet.Outcome;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reassembles the start of a fragmented IP packet, if its first fragment alone is not enough to
 * measure it.
 */
final class FragmentAssembler {
  private static final int SLOTS = 1 << 12;
  private static final int UNIT = 8;
  private static final int KEPT_BYTES = UNIT * Long.SIZE;
  private static final int SHORTEST_USABLE_FRAGMENT = KEPT_BYTES / 2;
  private static final long TIMEOUT = SteadyClock.SECOND;
  private static final int IPV4_HEADER = 20;
  private static final int IPV6_HEADER = 40;

  /** A packet of which some fragments have come. */
  private static final class Partial {
    final long id;
    final long time;
    final byte[] payload = new byte[KEPT_BYTES];
    // One bit for each unit of the payload that has come.
    long units;
    // 0 until the last fragment has come.
    int totalLength;
    int capturedLength = KEPT_BYTES;
    int protocol;

    Partial(long id, long time) {
      this.id = id;
      this.time = time;
    }

    void add(Frame frame, Fragment part) {
      int end = part.offset + part.end - part.start;
      int captured = part.offset + Math.min(part.end, frame.capturedLength()) - part.start;
      for (int i = part.offset; i < Math.min(KEPT_BYTES, captured); i++) {
        payload[i] = (byte) frame.u8(part.start + i - part.offset);
      }
      for (int i = part.offset; i < Math.min(KEPT_BYTES, end); i += UNIT) {
        units |= 1L << (i / UNIT);
      }
      capturedLength = Math.min(capturedLength, captured < end ? captured : KEPT_BYTES);
      totalLength = part.isLast ? end : totalLength;
      protocol = part.offset == 0 ? part.protocol : protocol;
    }

    boolean isComplete() {
      return totalLength != 0
          && UNIT * Long.numberOfTrailingZeros(~units) >= Math.min(KEPT_BYTES, totalLength);
    }
  }

  private final @Nullable Partial[] partials = new Partial[SLOTS];
  private final Frame whole = new Frame();

  /** Whether the frame is of use only together with the other fragments. */
  static boolean mustWait(Fragment part, Headers headers, Outcome outcome) {
    if (part.offset != 0) {
      return outcome == Outcome.LATER_FRAGMENT;
    }
    // A segment's length is known only from its last fragment.
    return (headers.kind == Headers.Kind.TCP && headers.ipOffset == part.ipOffset)
        || (outcome != Outcome.SHORT_FRAME
            && part.end > part.start
            && part.end - part.start < SHORTEST_USABLE_FRAGMENT);
  }

  /**
   * Adds a fragment. Returns the reassembled packet once its start and its end have arrived, and
   * otherwise null. The frame that is passed in may be the result of the previous call.
   */
  @Nullable Frame add(Frame frame, Fragment part) {
    long id = Hashes.pair(part.id, part.isIpv6 ? 0 : part.protocol);
    for (long word : addressesOf(frame, part)) {
      id = Hashes.mix(id, word);
    }
    int slot = (int) id & (SLOTS - 1);
    Partial partial = partials[slot];
    if (partial == null || partial.id != id || Math.abs(frame.time() - partial.time) > TIMEOUT) {
      partial = new Partial(id, frame.time());
    }
    partial.add(frame, part);
    partials[slot] = partial.isComplete() ? null : partial;
    return partial.isComplete() ? assemble(frame, part, partial) : null;
  }

  private Frame assemble(Frame frame, Fragment part, Partial partial) {
    int total = Math.min(0xffff - IPV4_HEADER, partial.totalLength);
    ByteBuffer packet = ByteBuffer.allocate(IPV6_HEADER + KEPT_BYTES);
    if (part.isIpv6) {
      packet.putInt(6 << 28).putInt(total << 16 | partial.protocol << 8);
    } else {
      packet.putInt(0x45 << 24 | (IPV4_HEADER + total)).putInt(part.id << 16);
      packet.putInt(partial.protocol << 16);
    }
    for (long word : addressesOf(frame, part)) {
      packet.putLong(word);
    }
    int header = packet.position();
    int captured = Math.min(partial.totalLength, partial.capturedLength);
    packet.put(partial.payload, 0, captured);
    byte[] bytes = new byte[packet.capacity()];
    packet.get(0, bytes);
    whole.set(LinkType.RAW_IP, frame.time(), bytes, 0, header + captured, header + total);
    return whole;
  }

  private static long[] addressesOf(Frame frame, Fragment part) {
    int offset = part.ipOffset + (part.isIpv6 ? 8 : 12);
    long[] words = new long[part.isIpv6 ? 4 : 1];
    Arrays.setAll(words, i -> frame.i64(offset + i * Long.BYTES));
    return words;
  }
}
