package io.p4pulse.exact;

import io.p4pulse.health.Legs;

/**
 * The words of a TCP connection's record. It has a side for each end, about what that end sends.
 */
final class Side {
  // Of the connection.
  static final int STATE = FlowTable.HEADER;
  static final int SYN_TIME = STATE + 1;
  static final int START_TIME = SYN_TIME + 2;

  // The bits of STATE.
  static final int IS_OPEN = 1;
  static final int WAS_RESET = 2;
  static final int IS_UNANSWERED = 4;

  /** Another record may have the same key. */
  static final int HAS_NAMESAKE = 8;

  // Of a side, from its start.
  static final int FLAGS = 0;
  static final int REALM = 1;
  static final int INITIAL = 2;

  /** The highest end that it has sent. */
  static final int HIGH = 3;

  /** What the other end has acknowledged, and when it last did. */
  static final int ACKED = 4;

  static final int ACK_TIME = 5;

  /** A segment sent before this time waited for a later one, and gives no sample. */
  static final int TAINT = 7;

  static final int BEFORE_JUMP = 9;
  // Its flight: a block of the arena, that block's size, and the part in use.
  static final int BLOCK = 10;
  static final int ROOM = 11;
  static final int FIRST = 12;
  static final int COUNT = 13;
  static final int PACKETS = 14;

  /** Its latest IP id and TCP timestamp, and how many packets equalled an earlier one. */
  static final int STAMP = 15;

  static final int TWINS = 16;
  static final int MARK = 17;
  static final int DATA_PACKETS = 18;
  static final int OUT_OF_ORDER = 19;
  // Where its stream of DNS messages goes on, and the part of a header that has come.
  static final int DNS_NEXT = 20;
  static final int DNS_BYTES = 21;
  static final int DNS_HEADER = 22;

  /** Its latest RTT sample, how often that has counted, and the refused ACKs since. */
  static final int LATEST_RTT = 24;

  static final int LATEST_USES = 26;
  static final int HIDDEN_ACKS = 27;

  /** The round trip from the tap to the other end. */
  static final int LEG = 28;

  // The bits of FLAGS.
  static final int WAS_SEEN = 1;
  static final int HAS_ACK = 1 << 1;
  static final int SENT_SYN = 1 << 2;
  static final int SENT_MORE = 1 << 3;
  static final int SENT_FIN = 1 << 4;
  static final int AWAITS_SYN_ACK = 1 << 5;
  static final int HAS_JUMPED = 1 << 6;
  static final int HAS_MARK = 1 << 7;
  static final int STAMPS_VARY = 1 << 8;
  static final int WAS_SURELY_COPIED = 1 << 9;
  static final int IS_LOCAL = 1 << 10;
  static final int DNS_IN_STEP = 1 << 11;
  static final int HAS_UNTOLD_LEG = 1 << 12;
  static final int IS_CLIENT = 1 << 13;

  private static final int START = START_TIME + 2;
  private static final int LENGTH = LEG + Legs.WORDS;

  static final int STRIDE = START + 2 * LENGTH;

  private Side() {}

  static int of(int connection, int end) {
    return connection + START + end * LENGTH;
  }

  static int endOf(int connection, int side) {
    return side == connection + START ? 0 : 1;
  }

  /** Counts a packet, and notes its stamp. */
  static void count(int[] words, int side, int stamp) {
    if (stamp != words[side + STAMP] && has(words, side, SENT_MORE)) {
      words[side + FLAGS] |= STAMPS_VARY;
    }
    words[side + STAMP] = stamp;
    words[side + PACKETS] += words[side + PACKETS] == Integer.MAX_VALUE ? 0 : 1;
  }

  static boolean has(int[] words, int side, int flags) {
    return (words[side + FLAGS] & flags) != 0;
  }

  static boolean isClosed(int[] words, int connection) {
    return (words[connection + STATE] & WAS_RESET) != 0
        || (has(words, of(connection, 0), SENT_FIN) && has(words, of(connection, 1), SENT_FIN));
  }
}
