package io.p4pulse.exact;

import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.exact.Side.HAS_UNTOLD_LEG;
import static io.p4pulse.exact.Side.INITIAL;
import static io.p4pulse.exact.Side.IS_CLIENT;
import static io.p4pulse.exact.Side.IS_UNANSWERED;
import static io.p4pulse.exact.Side.PACKETS;
import static io.p4pulse.exact.Side.SENT_SYN;
import static io.p4pulse.exact.Side.STATE;

import io.p4pulse.health.Health;
import io.p4pulse.health.Legs;
import io.p4pulse.packet.Headers;

/** Writes down what each packet shows of its connection's health, for the {@link Summary}. */
final class Symptoms {
  // The bits of a packet's word. Its time follows it, and then figures in this order.
  static final int SEGMENT = 1;
  static final int HAS_DATA = 1 << 1;

  /** With the sample. */
  static final int SLOW = 1 << 2;

  static final int ASKS = 1 << 3;
  static final int ANSWERS = 1 << 4;

  /** Two bits say which legs are fresh. With the source's leg and the destination's. */
  static final int LEGS_SHIFT = 5;

  /** With the lateness, the source's leg and the destination's. */
  static final int LATE = 1 << 7;

  static final int REPEAT = 1 << 8;
  static final int IDLE_REPEAT = 1 << 9;
  static final int DNS_QUERY = 1 << 10;
  static final int DNS_REPLY = 1 << 11;

  /** Set if the second end of its connection sent it. */
  static final int SENDER_SHIFT = 12;

  /** Its connection's place in the shard's table. */
  static final int PLACE_SHIFT = 13;

  /** How many connections ended just before it. */
  static final int ENDED_SHIFT = 43;

  private static final int MOST_WORDS = 8;

  private final FlowTable table;
  private final Segments segments;
  private Parcel parcel = new Parcel();
  private long[] findings = {};
  private int current;
  private int size;

  Symptoms(FlowTable table, Segments segments) {
    this.table = table;
    this.segments = segments;
  }

  void begin(Parcel next) {
    if (next.findings.length < MOST_WORDS * next.size) {
      next.findings = new long[MOST_WORDS * next.packets.length / Parcel.LENGTH];
    }
    parcel = next;
    findings = next.findings;
    size = 0;
  }

  /** Goes on to the next packet. */
  void next(long time) {
    current = size++;
    findings[current] = 0;
    findings[size++] = time;
  }

  void note(long bits) {
    findings[current] |= bits;
  }

  void onSlow(long nanos) {
    note(SLOW);
    findings[size++] = nanos;
  }

  void onEnded(Parcel.Ended connection) {
    parcel.ended.add(connection);
    findings[current] += 1L << ENDED_SHIFT;
  }

  void onOrder(Parcel.Order order) {
    parcel.orders.add(order);
  }

  void onSegment(int at, int side, int bits) {
    note((long) at << PLACE_SHIFT | Side.endOf(at, side) << SENDER_SHIFT | SEGMENT | bits);
  }

  /** It comes first for each packet that has a record, and before that is noted. */
  void onPacket(int at, int side, Headers packet, FlowKey key, boolean isKeepAlive) {
    int[] words = table.words;
    boolean isOpening = packet.opening() == Headers.SYN;
    onSegment(at, side, packet.payloadLength != 0 && !isKeepAlive ? HAS_DATA : 0);
    if (isOpening && !Side.has(words, side, SENT_SYN)) {
      words[at + STATE] |= IS_UNANSWERED;
      words[side + FLAGS] |= IS_CLIENT;
      note(ASKS);
    } else if (!isOpening
        && ((words[at + STATE] & IS_UNANSWERED) != 0 || packet.hasAny(Headers.SYN))) {
      words[at + STATE] &= ~IS_UNANSWERED;
      words[Side.of(at, 1 - key.sender) + FLAGS] |= packet.hasAny(Headers.SYN) ? IS_CLIENT : 0;
      note(ANSWERS);
    }
  }

  /** A refusal is an answer. */
  void onReset(int at, FlowKey key) {
    note(SEGMENT | ANSWERS);
    if (at != FlowTable.NONE) {
      table.words[at + STATE] &= ~IS_UNANSWERED;
      table.words[Side.of(at, key.sender) + PACKETS]++;
    }
  }

  /** Takes an ACK, with the time since its segment or less than 0. */
  void onAck(int side, int peer, Headers ack, long nanos) {
    int[] words = table.words;
    long leg =
        nanos < 0 || nanos > Delays.LONGEST_RTT
            ? 0
            : Legs.judge(words, peer + Side.LEG, Math.max(1, nanos), kindOf(peer, ack));
    if (ack.hasAny(Headers.SYN)) {
      // It is told together with the client's leg.
      words[peer + FLAGS] |= leg == 0 ? 0 : HAS_UNTOLD_LEG;
      return;
    }
    int fresh =
        (leg == 0 ? 0 : Health.SOURCE_LEG)
            | (Side.has(words, side, HAS_UNTOLD_LEG) ? Health.DESTINATION_LEG : 0);
    if (fresh != 0) {
      words[side + FLAGS] &= ~HAS_UNTOLD_LEG;
      note((long) fresh << LEGS_SHIFT);
      findings[size++] = leg == 0 ? Legs.of(words, peer + Side.LEG) : leg;
      findings[size++] = Legs.of(words, side + Side.LEG);
    }
  }

  /** Takes a segment that the flight has just had. */
  void onSent(int side, int peer, Headers packet) {
    if (segments.novelty == Segments.Novelty.NEW) {
      return;
    }
    if (segments.novelty == Segments.Novelty.LATE) {
      note(LATE);
      findings[size++] = segments.lateness;
      findings[size++] = Legs.of(table.words, peer + Side.LEG);
      findings[size++] = Legs.of(table.words, side + Side.LEG);
    } else {
      note(
          segments.novelty == Segments.Novelty.REPEAT
                  && packet.payloadLength > 1
                  && !packet.hasAny(Headers.SYN)
              ? REPEAT
              : IDLE_REPEAT);
    }
  }

  private Legs.Ack kindOf(int peer, Headers ack) {
    if (Side.has(table.words, peer, SENT_SYN)
        && ack.acknowledgement == table.words[peer + INITIAL] + 1) {
      return Legs.Ack.HANDSHAKE;
    }
    if (ack.payloadLength != 0 || ack.hasAny(Headers.FIN)) {
      return Legs.Ack.RIDING;
    }
    return segments.wasPrompt ? Legs.Ack.PROMPT : Legs.Ack.LONE;
  }
}
