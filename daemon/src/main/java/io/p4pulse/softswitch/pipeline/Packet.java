package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.Headers;
import java.util.Arrays;

/**
 * Everything that the controls know about one packet; the twin of packet_t, details_t, flow_t and
 * verdict_t. Instances are reused from packet to packet.
 */
final class Packet extends Headers {
  static final int OPTION_LONGS = 5;

  private static final int FIXED_TCP_WORDS = 5;
  private static final int DNS_CODE_OFFSET = 11;

  long realm;
  int port;
  int egressPort;
  long copyId;

  boolean fromLocal;
  long forward;
  long reverse;
  int segmentEnd;
  long dataId;
  long ackId;

  boolean newData;
  boolean unverified;
  boolean newAck;
  int synEnd;
  boolean hiddenAck;
  boolean recovers;
  boolean unheard;
  boolean unguarded;
  long guardedSince;
  boolean digestSent;

  boolean hasWindow;
  int headerWords;
  int optionWords;
  final long[] options = new long[OPTION_LONGS];
  int dnsCode;

  /**
   * Reads the fields that the shared parser does not: the TCP header length and options, and the
   * DNS response code.
   */
  void readDetails(Frame frame) {
    boolean isDns = kind == Kind.DNS_QUERY || kind == Kind.DNS_REPLY;
    dnsCode = isDns ? frame.u8(transportOffset + DNS_CODE_OFFSET) & 0xf : 0;
    if (kind != Kind.TCP) {
      return;
    }
    int captured = frame.capturedLength() - transportOffset;
    hasWindow = captured >= 18;
    headerWords = frame.u8(transportOffset + 12) >> 4;
    optionWords = Math.max(0, Math.min(headerWords, captured / 4) - FIXED_TCP_WORDS);
    Arrays.fill(options, 0);
    for (int i = 0; i < optionWords; i++) {
      int word = frame.i32(transportOffset + 4 * (FIXED_TCP_WORDS + i));
      options[i / 2] |= Integer.toUnsignedLong(word) << shiftOf(i);
    }
  }

  int optionWord(int index) {
    return (int) (options[index / 2] >>> shiftOf(index));
  }

  private static int shiftOf(int word) {
    return word % 2 == 0 ? Integer.SIZE : 0;
  }
}
