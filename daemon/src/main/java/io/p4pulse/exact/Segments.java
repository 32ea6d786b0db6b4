package io.p4pulse.exact;

import static io.p4pulse.exact.Flights.END;
import static io.p4pulse.exact.Flights.HAS_DATA;
import static io.p4pulse.exact.Flights.IP_ID;
import static io.p4pulse.exact.Flights.IS_AMBIGUOUS;
import static io.p4pulse.exact.Flights.IS_REMAINDER;
import static io.p4pulse.exact.Flights.LENGTH;
import static io.p4pulse.exact.Flights.SIGN;
import static io.p4pulse.exact.Flights.START;
import static io.p4pulse.exact.Flights.TIME;
import static io.p4pulse.exact.Flights.TRAITS;
import static io.p4pulse.exact.Side.ACKED;
import static io.p4pulse.exact.Side.ACK_TIME;
import static io.p4pulse.exact.Side.BEFORE_JUMP;
import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.exact.Side.HAS_ACK;
import static io.p4pulse.exact.Side.HAS_JUMPED;
import static io.p4pulse.exact.Side.HAS_MARK;
import static io.p4pulse.exact.Side.HIGH;
import static io.p4pulse.exact.Side.INITIAL;
import static io.p4pulse.exact.Side.TAINT;
import static io.p4pulse.exact.Side.WAS_SEEN;
import static io.p4pulse.packet.Headers.after;

import io.p4pulse.packet.Headers;

/** Enters what a side sends into its flight, and times it by the other side's ACKs. */
final class Segments {
  static final long UNTIMED = Long.MIN_VALUE;

  private static final int LARGEST_UNSCALED_WINDOW = 0xffff;
  private static final long SHORTEST_KEEP_ALIVE = 500_000_000;

  long repeated;

  /** What a segment was to the tap. An idle repeat had been acknowledged. */
  enum Novelty {
    NEW,
    LATE,
    REPEAT,
    IDLE_REPEAT
  }

  // Of the latest segment. If it was late, for how long it had been missing.
  Novelty novelty = Novelty.NEW;
  long lateness;

  // Of the segment that gave the latest sample. No timer can have held a prompt ACK for long.
  boolean hadData;
  boolean wasPrompt;

  // Whether the latest ACK was a repeat, and whether a loss kept it from timing a segment.
  boolean wasRepeat;
  boolean recovers;

  private final FlowTable table;
  private final Flights flights;

  Segments(FlowTable table, Flights flights) {
    this.table = table;
    this.flights = flights;
  }

  /** Returns whether its last byte passes for the first time. */
  boolean onSent(int side, Headers packet, int end, int sign) {
    int[] words = table.words;
    int start = packet.sequence;
    int traits = packet.ipId | (packet.payloadLength == 0 ? 0 : HAS_DATA);
    if (Side.has(words, side, HAS_JUMPED) && start == words[side + BEFORE_JUMP]) {
      // The flow goes on where it was, so the lone segment far ahead was a stray one.
      flights.keep(side, 0, flights.search(side, start));
      words[side + HIGH] = start;
      words[side + FLAGS] &= ~(HAS_JUMPED | HAS_MARK);
    }
    int high = words[side + HIGH];
    novelty = Novelty.NEW;
    if (after(high, start)) {
      boolean isNew = onOld(side, start, end, packet.time, traits);
      words[side + HIGH] = after(end, high) ? end : high;
      repeated += isNew ? 0 : 1;
      return isNew;
    }
    words[side + FLAGS] &= ~HAS_JUMPED;
    if (start - high > LARGEST_UNSCALED_WINDOW) {
      words[side + FLAGS] |= HAS_JUMPED;
      words[side + BEFORE_JUMP] = high;
    }
    if (packet.hasAny(Headers.SYN) && packet.payloadLength != 0) {
      // The server may take the SYN and refuse its data.
      flights.add(side, start, start + 1, packet.time, 0, 0);
      start++;
    }
    flights.add(side, start, end, packet.time, traits, sign);
    words[side + HIGH] = end;
    return true;
  }

  /** Its answer would time whatever lost its own ACK on the way to the tap. */
  void onKeepAlive(int side, Headers packet) {
    repeated += packet.payloadLength;
    taint(side, packet.time - (packet.payloadLength == 0 ? SHORTEST_KEEP_ALIVE : -1));
  }

  /**
   * Whether it has recent bytes in other bounds, as before and after segmentation offload. The
   * finer bounds are kept, since the ACKs follow them.
   */
  boolean isReframed(int side, Headers packet, int end, int sign, Sightings sightings) {
    int index = flights.search(side, packet.sequence);
    if (index == flights.count(side) || after(end, table.words[side + HIGH])) {
      return false;
    }
    int[] arena = flights.arena;
    int at = flights.segment(side, index);
    int traits = arena[at + TRAITS];
    long time = Words.getLong(arena, at + TIME);
    if (arena[at + START] != packet.sequence
        || arena[at + SIGN] != sign
        || !sightings.isRecent(time)) {
      return false;
    }
    int idStep = (packet.ipId - traits) & IP_ID;
    // Without IP ids, an ACK that stops here may have called for a retransmission.
    boolean wasAskedFor =
        table.words[side + ACKED] == packet.sequence
            && Words.getLong(table.words, side + ACK_TIME) > time;
    boolean follows =
        (traits & IS_REMAINDER) != 0
            ? idStep <= 1
            : idStep == 0 && arena[at + END] != end && (packet.ipId != 0 || !wasAskedFor);
    if (!follows || (traits & IS_AMBIGUOUS) != 0) {
      return false;
    }
    if (after(arena[at + END], end)) {
      arena[at + START] = end;
      arena[at + TRAITS] = (traits & ~IP_ID) | packet.ipId | IS_REMAINDER;
      flights.add(side, packet.sequence, end, time, traits & ~IS_REMAINDER, sign);
    } else {
      arena[at + TRAITS] &= ~IS_REMAINDER;
    }
    return true;
  }

  /** Returns when the segment that ends at the number was sent, if the ACK surely answers that. */
  long onAck(int side, int number, long now) {
    int[] words = table.words;
    boolean hasAck = Side.has(words, side, HAS_ACK);
    boolean isRepeat = hasAck && number == words[side + ACKED];
    // An ACK beyond all data may have been a stray one, so it binds no later one.
    if (!hasAck
        || after(number, words[side + ACKED])
        || after(words[side + ACKED], words[side + HIGH])) {
      words[side + ACKED] = number;
    }
    words[side + HIGH] = Side.has(words, side, WAS_SEEN) ? words[side + HIGH] : words[side + ACKED];
    words[side + FLAGS] |= HAS_ACK;
    Words.setLong(words, side + ACK_TIME, now);
    wasRepeat = isRepeat;
    recovers = false;
    long sent = flights.count(side) == 0 ? UNTIMED : takeUpTo(side, number, now);
    return isRepeat ? UNTIMED : sent;
  }

  /** The data of its SYN will come again, and for the first time as far as the server knows. */
  void onFastOpenRefused(int side) {
    flights.keep(side, 0, 0);
    table.words[side + HIGH] = table.words[side + INITIAL] + 1;
    table.words[side + FLAGS] &= ~HAS_MARK;
  }

  private long takeUpTo(int side, int number, long now) {
    int[] arena = flights.arena;
    long taint = Words.getLong(table.words, side + TAINT);
    long sent = UNTIMED;
    int count = flights.count(side);
    int taken = 0;
    int at = flights.segment(side, 0);
    for (; taken < count && !after(arena[at + END], number); taken++, at += LENGTH) {
      long time = Words.getLong(arena, at + TIME);
      if (arena[at + END] == number && (arena[at + TRAITS] & IS_AMBIGUOUS) == 0 && time >= taint) {
        sent = time;
        hadData = (arena[at + TRAITS] & HAS_DATA) != 0;
        wasPrompt =
            taken > 0
                || (count > 1
                    && 8 * Math.abs(Words.getLong(arena, at + LENGTH + TIME) - time) <= now - time);
      }
      recovers |= arena[at + END] == number && sent == UNTIMED;
      taint = Math.max(taint, time);
    }
    if (taken < count && after(number, arena[at + START])) {
      arena[at + START] = number;
    }
    // A clock that has stepped back must not keep later segments from being timed.
    Words.setLong(table.words, side + TAINT, Math.min(taint, now + 1));
    flights.keep(side, taken, count - taken);
    return sent;
  }

  // A segment below the highest fills a hole, repeats earlier ones, or both.
  private boolean onOld(int side, int start, int end, long now, int traits) {
    int[] words = table.words;
    int from = start;
    int settled =
        after(words[side + ACKED], words[side + HIGH]) ? words[side + HIGH] : words[side + ACKED];
    if (Side.has(words, side, HAS_ACK) && after(settled, start)) {
      taint(side, now);
      from = settled;
    }
    boolean endsAnew = false;
    novelty = after(end, from) ? Novelty.REPEAT : Novelty.IDLE_REPEAT;
    while (after(end, from)) {
      int index = flights.search(side, from);
      int at = flights.segment(side, index);
      boolean isLast = index == flights.count(side) || !after(end, flights.arena[at + START]);
      if (isLast || after(flights.arena[at + START], from)) {
        int to = isLast ? end : flights.arena[at + START];
        if (from == start && index < flights.count(side)) {
          novelty = Novelty.LATE;
          lateness = now - Words.getLong(flights.arena, at + TIME);
        }
        flights.add(side, from, to, now, isLast ? traits : IS_AMBIGUOUS, 0);
        endsAnew = isLast;
        from = to;
      } else {
        flights.arena[at + TRAITS] |= IS_AMBIGUOUS;
        Words.setLong(flights.arena, at + TIME, now);
        from = flights.arena[at + END];
      }
    }
    return endsAnew;
  }

  private void taint(int side, long time) {
    Words.setLong(
        table.words, side + TAINT, Math.max(time, Words.getLong(table.words, side + TAINT)));
  }
}
