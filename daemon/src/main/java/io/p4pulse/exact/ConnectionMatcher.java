package io.p4pulse.exact;

import static io.p4pulse.exact.Side.ACKED;
import static io.p4pulse.exact.Side.COUNT;
import static io.p4pulse.exact.Side.HAS_ACK;
import static io.p4pulse.exact.Side.HIGH;
import static io.p4pulse.exact.Side.INITIAL;
import static io.p4pulse.exact.Side.REALM;
import static io.p4pulse.exact.Side.SENT_MORE;
import static io.p4pulse.exact.Side.SENT_SYN;
import static io.p4pulse.exact.Side.WAS_SEEN;
import static io.p4pulse.packet.Headers.after;

import io.p4pulse.packet.Headers;

/**
 * Says whose a segment is. Equal addresses and ports may be those of several connections, one after
 * the other or in different VLANs, and only their numbers tell them apart.
 */
final class ConnectionMatcher {
  /** A number further than this from a side's data is not of that side. */
  static final int FAR = 1 << 26;

  private static final int NEAR = 1 << 16;
  private static final int MOST_ALIKE = 256;
  private static final long NO_FIT = Long.MAX_VALUE;
  private static final long UNKNOWN = -1;
  private static final long SECOND = 1_000_000_000;

  private final FlowTable table;

  ConnectionMatcher(FlowTable table) {
    this.table = table;
  }

  /** The record that fits best, and of equals the latest. NONE if none fits. */
  int find(FlowKey key, Headers packet, int realm) {
    int first = table.find(key, key.hash);
    return first == FlowTable.NONE
            || (goesOn(first, key.sender, packet, realm) && isAlone(first, key))
        ? first
        : search(first, key, packet, realm);
  }

  private boolean isAlone(int first, FlowKey key) {
    int[] words = table.words;
    if ((words[first + Side.STATE] & Side.HAS_NAMESAKE) != 0
        && table.findNext(first, key) == FlowTable.NONE) {
      words[first + Side.STATE] &= ~Side.HAS_NAMESAKE;
    }
    return (words[first + Side.STATE] & Side.HAS_NAMESAKE) == 0;
  }

  // Most packets start where their side's data ends.
  private boolean goesOn(int at, int sender, Headers packet, int realm) {
    int[] words = table.words;
    int side = Side.of(at, sender);
    return ((packet.sequence ^ words[side + HIGH])
            | (realm ^ words[side + REALM])
            | (packet.flags & Headers.SYN)
            | (~words[side + Side.FLAGS] & WAS_SEEN))
        == 0;
  }

  private int search(int first, FlowKey key, Headers packet, int realm) {
    int best = FlowTable.NONE;
    long least = NO_FIT;
    for (int at = first; at != FlowTable.NONE; at = table.findNext(at, key)) {
      long misfit = misfit(Side.of(at, key.sender), Side.of(at, 1 - key.sender), packet, realm);
      if (misfit < least
          || (misfit == least && best != FlowTable.NONE && table.time(at) > table.time(best))) {
        best = at;
        least = misfit;
      }
    }
    return best;
  }

  /** Whether the numbers fit only because a new connection uses those of the old one again. */
  boolean startsAnew(int at, int side, int peer, Headers packet, int end) {
    int[] words = table.words;
    long idle = packet.time - table.time(at);
    if (packet.hasAny(Headers.SYN)) {
      boolean wasEstablished = Side.has(words, side, SENT_MORE) && Side.has(words, peer, HAS_ACK);
      return Side.has(words, side, SENT_SYN)
          && (Side.isClosed(words, at)
              || idle > 60 * SECOND
              || (packet.opening() == Headers.SYN && wasEstablished && idle > SECOND));
    }
    return idle > SECOND
        && end != packet.sequence
        && Side.has(words, side, HAS_ACK)
        && after(words[side + ACKED], end)
        && (Side.isClosed(words, at) || (idle > 3 * SECOND && words[side + COUNT] == 0));
  }

  /** Adds a record, and keeps down the number of those with its key. */
  int add(FlowKey key, long now) {
    boolean hasNamesake = makeRoom(key);
    int at = table.add(key, key.hash, now);
    table.words[at + Side.STATE] = hasNamesake ? Side.HAS_NAMESAKE : 0;
    return at;
  }

  // Returns whether there were any.
  private boolean makeRoom(FlowKey key) {
    int idlest = FlowTable.NONE;
    int count = 0;
    for (int at = table.find(key, key.hash); at != FlowTable.NONE; at = table.findNext(at, key)) {
      count++;
      table.words[at + Side.STATE] |= Side.HAS_NAMESAKE;
      idlest = idlest == FlowTable.NONE || table.time(at) < table.time(idlest) ? at : idlest;
    }
    if (count == MOST_ALIKE || (count > 2 && Side.isClosed(table.words, idlest))) {
      table.evict(idlest);
    }
    return count > 0;
  }

  /** How far a number lies outside what a side has in flight. */
  static long distance(int[] words, int side, int number) {
    if (!Side.has(words, side, WAS_SEEN | HAS_ACK)) {
      return UNKNOWN;
    }
    int fromAcked = number - words[side + ACKED];
    int fromHigh = number - words[side + HIGH];
    long nearest = Math.min(Math.abs((long) fromAcked), Math.abs((long) fromHigh));
    return (fromAcked ^ fromHigh) < 0 && nearest < 1 << 30 ? 0 : nearest;
  }

  private long misfit(int side, int peer, Headers packet, int realm) {
    int[] words = table.words;
    boolean wasSeen = Side.has(words, side, WAS_SEEN);
    boolean isForeign = wasSeen && words[side + REALM] != realm;
    boolean isSyn = packet.hasAny(Headers.SYN);
    if (isSyn && Side.has(words, side, SENT_SYN)) {
      return words[side + INITIAL] == packet.sequence && !isForeign ? 0 : NO_FIT;
    }
    long own = distance(words, side, packet.sequence + (isSyn ? 1 : 0));
    long other =
        packet.hasAny(Headers.ACK) ? distance(words, peer, packet.acknowledgement) : UNKNOWN;
    boolean isNear = Math.max(own, other) <= NEAR;
    boolean fits;
    if (packet.opening() == Headers.SYN) {
      fits = !wasSeen && own <= 0;
    } else if (isForeign) {
      fits = isNear && (own == 0 || other == 0);
    } else {
      boolean isEmpty = packet.payloadLength == 0 && !packet.hasAny(Headers.FIN);
      fits = isNear || own == 0 || (other == 0 && (own <= FAR || isEmpty || !wasSeen));
    }
    // A tag in one direction only is common, so before a side is seen it only breaks a tie.
    long penalty = isForeign ? 2 * NEAR : !wasSeen && words[peer + REALM] != realm ? 1 : 0;
    return fits ? Math.max(0, own) + Math.max(0, other) + penalty : NO_FIT;
  }
}
