package io.p4pulse.exact;

import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.exact.Side.HAS_UNTOLD_LEG;
import static io.p4pulse.exact.Side.INITIAL;
import static io.p4pulse.exact.Side.IS_CLIENT;
import static io.p4pulse.exact.Side.IS_UNANSWERED;
import static io.p4pulse.exact.Side.PACKETS;
import static io.p4pulse.exact.Side.PATHS;
import static io.p4pulse.exact.Side.PATH_SUM;
import static io.p4pulse.exact.Side.REORDERED;
import static io.p4pulse.exact.Side.RETRANSMITTED;
import static io.p4pulse.exact.Side.SENT_SYN;
import static io.p4pulse.exact.Side.STATE;

import io.p4pulse.health.Health;
import io.p4pulse.health.Legs;
import io.p4pulse.packet.Headers;

/** Tells {@link Health} what each connection shows, and keeps that connection's own figures. */
final class Symptoms {
  private final FlowTable table;
  private final Segments segments;
  private final Health health;

  Symptoms(FlowTable table, Segments segments, Health health) {
    this.table = table;
    this.segments = segments;
    this.health = health;
  }

  /** It comes first for each packet that has a record, and before that is noted. */
  void onPacket(int at, int side, Headers packet, FlowKey key, boolean isKeepAlive) {
    int[] words = table.words;
    boolean isOpening = packet.opening() == Headers.SYN;
    boolean asks = isOpening && !Side.has(words, side, SENT_SYN);
    boolean hasData = packet.payloadLength != 0 && !isKeepAlive;
    health.begin(packet, hasData, asks);
    health.onPacket(1, hasData);
    if (asks) {
      words[at + STATE] |= IS_UNANSWERED;
      words[side + FLAGS] |= IS_CLIENT;
      health.onRequest(1, key.hash, false);
    } else if (!isOpening
        && ((words[at + STATE] & IS_UNANSWERED) != 0 || packet.hasAny(Headers.SYN))) {
      words[at + STATE] &= ~IS_UNANSWERED;
      words[Side.of(at, 1 - key.sender) + FLAGS] |= packet.hasAny(Headers.SYN) ? IS_CLIENT : 0;
      health.onAnswer(key.hash, false);
    }
  }

  /** A refusal is an answer. */
  void onReset(int at, Headers packet, FlowKey key) {
    health.begin(packet, false, false);
    health.onPacket(1, false);
    health.onAnswer(key.hash, false);
    if (at != FlowTable.NONE) {
      table.words[at + STATE] &= ~IS_UNANSWERED;
      table.words[Side.of(at, key.sender) + PACKETS]++;
    }
  }

  /** Takes an ACK, with the time since its segment or less than 0. */
  void onAck(int at, int side, int peer, Headers ack, long nanos) {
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
      long path =
          health.onLegs(
              1,
              fresh,
              leg == 0 ? Legs.of(words, peer + Side.LEG) : leg,
              Legs.of(words, side + Side.LEG));
      if (path != 0 && words[at + PATHS] < Integer.MAX_VALUE) {
        Words.setLong(words, at + PATH_SUM, Words.getLong(words, at + PATH_SUM) + path);
        words[at + PATHS]++;
      }
    }
  }

  /** Takes a segment that the flight has just had. */
  void onSent(int at, int side, int peer, Headers packet) {
    if (segments.novelty == Segments.Novelty.NEW) {
      return;
    }
    int[] words = table.words;
    boolean wasSentAgain = true;
    if (segments.novelty == Segments.Novelty.LATE) {
      wasSentAgain =
          health.onLate(
              1,
              segments.lateness,
              Legs.of(words, peer + Side.LEG),
              Legs.of(words, side + Side.LEG));
    } else if (segments.novelty == Segments.Novelty.REPEAT
        && packet.payloadLength > 1
        && !packet.hasAny(Headers.SYN)) {
      health.onRepeat(1);
    } else {
      health.onIdleRepeat(1, packet.payloadLength != 0);
    }
    words[at + (wasSentAgain ? RETRANSMITTED : REORDERED)]++;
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
