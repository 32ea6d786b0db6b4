package io.p4pulse.exact;

import static io.p4pulse.exact.Side.ACKED;
import static io.p4pulse.exact.Side.AWAITS_SYN_ACK;
import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.exact.Side.HAS_ACK;
import static io.p4pulse.exact.Side.HAS_MARK;
import static io.p4pulse.exact.Side.HIGH;
import static io.p4pulse.exact.Side.INITIAL;
import static io.p4pulse.exact.Side.IS_LOCAL;
import static io.p4pulse.exact.Side.IS_OPEN;
import static io.p4pulse.exact.Side.PACKETS;
import static io.p4pulse.exact.Side.REALM;
import static io.p4pulse.exact.Side.SENT_FIN;
import static io.p4pulse.exact.Side.SENT_MORE;
import static io.p4pulse.exact.Side.SENT_SYN;
import static io.p4pulse.exact.Side.STATE;
import static io.p4pulse.exact.Side.STRIDE;
import static io.p4pulse.exact.Side.SYN_TIME;
import static io.p4pulse.exact.Side.WAS_RESET;
import static io.p4pulse.exact.Side.WAS_SEEN;
import static io.p4pulse.packet.Headers.after;

import io.p4pulse.measure.AddressSet;
import io.p4pulse.packet.Headers;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Follows every TCP connection: its round trips, its handshake, its duration and its order. */
final class Connections implements FlowTable.Owner {
  private static final int MOST = (1 << 22) / Batch.SHARDS;

  private static final int FEWEST_ONE_WAY_PACKETS = 3;
  private static final long PROMPT = Duration.ofMillis(1).toNanos();
  private static final long LINGER = Duration.ofSeconds(5).toNanos();
  private static final long LONGEST_SILENCE = Duration.ofHours(3).toNanos();
  // A sender would not wait so long in silence, so the tap missed an earlier ACK.
  private static final long LONGEST_RIDE = Duration.ofSeconds(5).toNanos();

  final Delays rtt = new Delays(Delays.LONGEST_RTT);
  final Delays handshakes = new Delays(Delays.LONGEST_RTT);
  final Delays data = new Delays(Delays.LONGEST_RTT);
  final Delays durations = new Delays(Duration.ofDays(7).toNanos());
  final FlowTable table;
  final Flights flights;
  final Segments segments;
  final Symptoms symptoms;
  long packets;
  long oneWayPackets;

  private final SegmentOrder order;
  private final long slowThreshold;
  private final StandIns standIns;
  private final ConnectionMatcher matcher;
  private final Sightings sightings;
  private final DnsStreams dns;
  private final AddressSet local;

  Connections(
      ExactSettings settings,
      long bytes,
      AddressSet local,
      Sightings sightings,
      Requests dnsQueries) {
    this.sightings = sightings;
    this.local = local;
    long words = bytes / Integer.BYTES;
    table = new FlowTable(STRIDE, (int) Math.min(MOST, words / 3 / STRIDE), this);
    flights = new Flights(table, (int) Math.min(1 << 26, words / 4));
    segments = new Segments(table, flights);
    matcher = new ConnectionMatcher(table);
    standIns = new StandIns(table, segments, rtt);
    symptoms = new Symptoms(table, segments);
    order = new SegmentOrder(table, settings);
    slowThreshold = settings.slowThreshold().toNanos();
    dns = new DnsStreams(table, dnsQueries);
  }

  /** The payload is there if it may hold DNS. */
  void onSegment(Headers packet, FlowKey key, int realm, int timestamp, byte @Nullable [] payload) {
    int end =
        packet.sequence
            + packet.payloadLength
            + Integer.bitCount(packet.flags & (Headers.SYN | Headers.FIN));
    int sign = signOf(packet, timestamp);
    int at = matcher.find(key, packet, realm);
    if (at == FlowTable.NONE
        ? isCopyOfAnother(packet, key)
        : isCopy(at, key, packet, realm, end, sign)) {
      return;
    }
    sightings.remember();
    packets++;
    if (packet.hasAny(Headers.RST)) {
      symptoms.onReset(at, key);
      onReset(at, key, packet);
      return;
    }
    at = recordFor(at, key, packet, end);
    int side = Side.of(at, key.sender);
    int peer = Side.of(at, 1 - key.sender);
    boolean isKeepAlive = isKeepAlive(side, packet);
    symptoms.onPacket(at, side, packet, key, isKeepAlive);
    note(side, packet, realm, stampOf(packet, timestamp));
    if (packet.hasAny(Headers.ACK)) {
      onAcknowledgement(at, side, peer, packet, isKeepAlive);
    }
    if (isKeepAlive) {
      segments.onKeepAlive(side, packet);
    } else if (end != packet.sequence) {
      onData(at, side, packet, end, sign);
      symptoms.onSent(side, peer, packet);
    }
    if (packet.payloadLength != 0) {
      countOrder(at, side, packet, isKeepAlive);
      if (payload != null) {
        dns.onData(side, payload, packet, key, Side.has(table.words, side, IS_LOCAL));
      }
    }
  }

  /** What the pieces of one segment share. */
  static int signOf(Headers packet, int timestamp) {
    return packet.acknowledgement + 31 * timestamp;
  }

  /** What differs between a segment and its retransmission, if anything does. */
  static int stampOf(Headers packet, int timestamp) {
    return packet.ipId + (timestamp << 16);
  }

  void onAcknowledgement(int at, int side, int peer, Headers packet, boolean isKeepAlive) {
    symptoms.onAck(side, peer, packet, onAck(at, peer, packet, isKeepAlive));
  }

  void countOrder(int at, int side, Headers packet, boolean isKeepAlive) {
    if (order.onData(side, packet, isKeepAlive)) {
      order.handOver(at, Side.endOf(at, side), symptoms::onOrder);
    }
  }

  void finish(Consumer<Parcel.Ended> ended, Consumer<Parcel.Order> orders) {
    table.forEach(at -> end(at, ended, orders));
  }

  @Override
  public long lifetime(int at) {
    if (isFinished(at)) {
      return LINGER;
    }
    boolean isEstablished =
        Side.has(table.words, Side.of(at, 0), SENT_MORE)
            || Side.has(table.words, Side.of(at, 1), SENT_MORE);
    return isEstablished ? LONGEST_SILENCE : Delays.LONGEST_RTT;
  }

  @Override
  public boolean isFinished(int at) {
    return (table.words[at + STATE] & WAS_RESET) != 0
        || (Side.isClosed(table.words, at)
            && flights.count(Side.of(at, 0)) + flights.count(Side.of(at, 1)) == 0);
  }

  @Override
  public void onRemoval(int at) {
    end(at, symptoms::onEnded, symptoms::onOrder);
  }

  private void end(int at, Consumer<Parcel.Ended> ended, Consumer<Parcel.Order> orders) {
    ended.accept(ConnectionLog.describe(table, at));
    for (int end = 0; end < 2; end++) {
      int side = Side.of(at, end);
      if (Side.has(table.words, side, SENT_MORE)
          && table.words[side + PACKETS] >= FEWEST_ONE_WAY_PACKETS
          && !Side.has(table.words, Side.of(at, 1 - end), WAS_SEEN)) {
        oneWayPackets += table.words[side + PACKETS];
      }
      order.handOver(at, end, orders);
      flights.keep(side, 0, 0);
    }
  }

  // A SYN in another VLAN, or a packet whose connection is gone.
  private boolean isCopyOfAnother(Headers packet, FlowKey key) {
    return packet.hasAny(Headers.SYN)
        ? table.find(key, key.hash) != FlowTable.NONE && sightings.isCopy()
        : sightings.isPromptCopy();
  }

  private boolean isCopy(int at, FlowKey key, Headers packet, int realm, int end, int sign) {
    int[] words = table.words;
    int side = Side.of(at, key.sender);
    int peer = Side.of(at, 1 - key.sender);
    boolean advances =
        end != packet.sequence
            ? after(end, words[side + HIGH])
            : packet.hasAny(Headers.ACK) && after(packet.acknowledgement, words[peer + ACKED]);
    if (advances && !packet.hasAny(Headers.RST)) {
      return false;
    }
    if (sightings.isCopy(words, side, packet.hasAny(Headers.SYN) || realm != words[side + REALM])) {
      return true;
    }
    if (packet.payloadLength != 0 && segments.isReframed(side, packet, end, sign, sightings)) {
      sightings.copies++;
      sightings.remember();
      return true;
    }
    return false;
  }

  private int recordFor(int found, FlowKey key, Headers packet, int end) {
    if (found != FlowTable.NONE) {
      if (!matcher.startsAnew(
          found, Side.of(found, key.sender), Side.of(found, 1 - key.sender), packet, end)) {
        table.setTime(found, packet.time);
        return found;
      }
      table.remove(found);
    }
    int at = matcher.add(key, packet.time);
    Words.setLong(table.words, at + Side.START_TIME, packet.time);
    for (int each = 0; each < 2; each++) {
      table.words[Side.of(at, each) + FLAGS] =
          local.holds(table.addressHigh(at, each), table.addressLow(at, each)) ? IS_LOCAL : 0;
    }
    return at;
  }

  private boolean isKeepAlive(int side, Headers packet) {
    int[] words = table.words;
    return packet.payloadLength <= 1
        && !packet.hasAny(Headers.SYN | Headers.FIN)
        && !Side.has(words, side, SENT_FIN)
        && ((Side.has(words, side, WAS_SEEN) && packet.sequence == words[side + HIGH] - 1)
            || (Side.has(words, side, HAS_ACK)
                && packet.sequence == words[side + ACKED] - 1
                && packet.payloadLength == 0));
  }

  private void note(int side, Headers packet, int realm, int stamp) {
    int[] words = table.words;
    if (!Side.has(words, side, WAS_SEEN)) {
      words[side + REALM] = realm;
      words[side + HIGH] = packet.sequence;
    }
    if (!Side.has(words, side, HAS_ACK)) {
      words[side + ACKED] = words[side + HIGH];
    }
    Side.count(words, side, stamp);
    words[side + FLAGS] |= WAS_SEEN | (packet.hasAny(Headers.SYN) ? 0 : SENT_MORE);
  }

  // Returns its sample, or -1.
  private long onAck(int at, int peer, Headers packet, boolean isKeepAlive) {
    int[] words = table.words;
    int number = packet.acknowledgement;
    if (ConnectionMatcher.distance(words, peer, number) > ConnectionMatcher.FAR) {
      return -1;
    }
    long sent = segments.onAck(peer, number, packet.time);
    if (sent != Segments.UNTIMED && !isKeepAlive && Side.has(words, peer, IS_LOCAL)) {
      onSample(peer, packet, packet.time - sent);
    } else {
      standIns.onUntimed(peer, packet, isKeepAlive);
    }
    if (packet.hasAny(Headers.SYN)
        && Side.has(words, peer, AWAITS_SYN_ACK)
        && after(number, words[peer + INITIAL])
        && !after(number, words[peer + HIGH])) {
      words[peer + FLAGS] &= ~AWAITS_SYN_ACK;
      if (Side.has(words, peer, IS_LOCAL)) {
        handshakes.add(packet.time - Words.getLong(words, at + SYN_TIME));
      }
      if (number == words[peer + INITIAL] + 1 && !Side.has(words, peer, SENT_MORE)) {
        segments.onFastOpenRefused(peer);
      }
    }
    return sent == Segments.UNTIMED || isKeepAlive ? -1 : packet.time - sent;
  }

  private void onSample(int peer, Headers ack, long nanos) {
    if (nanos > LONGEST_RIDE && (ack.payloadLength != 0 || ack.hasAny(Headers.FIN))) {
      rtt.implausible++;
      return;
    }
    if (rtt.add(nanos)) {
      if (nanos > slowThreshold) {
        symptoms.onSlow(nanos);
      }
      standIns.onSample(peer, nanos);
    }
    if (segments.hadData) {
      data.add(nanos);
    }
  }

  private void onData(int at, int side, Headers packet, int end, int sign) {
    int[] words = table.words;
    boolean isLocal = Side.has(words, side, IS_LOCAL);
    if (segments.onSent(side, packet, end, sign) && isLocal) {
      rtt.requests++;
      data.requests += packet.payloadLength == 0 ? 0 : 1;
    }
    if (packet.hasAny(Headers.FIN)) {
      words[side + FLAGS] |= SENT_FIN;
      close(at, packet.time);
    }
    if (packet.hasAny(Headers.SYN)) {
      words[side + INITIAL] = packet.sequence;
      words[side + FLAGS] = (words[side + FLAGS] | SENT_SYN) & ~HAS_MARK;
    }
    if (packet.opening() == Headers.SYN) {
      words[side + FLAGS] |= AWAITS_SYN_ACK;
      Words.setLong(words, at + SYN_TIME, packet.time);
      if (isLocal) {
        words[at + STATE] |= IS_OPEN;
        handshakes.requests++;
        durations.requests++;
      }
    }
  }

  private void onReset(int at, FlowKey key, Headers packet) {
    if (at == FlowTable.NONE) {
      return;
    }
    // A reset may come at any time. Only that of a closed socket is known to answer data at once.
    int peer = Side.of(at, 1 - key.sender);
    if (packet.hasAny(Headers.ACK)
        && Side.has(table.words, Side.of(at, key.sender), SENT_FIN)
        && !Side.has(table.words, peer, SENT_FIN)
        && packet.time - table.time(at) < PROMPT) {
      onAck(at, peer, packet, false);
    }
    table.words[at + STATE] |= WAS_RESET;
    table.setTime(at, packet.time);
    close(at, packet.time);
  }

  private void close(int at, long now) {
    if ((table.words[at + STATE] & IS_OPEN) != 0) {
      table.words[at + STATE] &= ~IS_OPEN;
      durations.add(now - Words.getLong(table.words, at + SYN_TIME));
    }
  }
}
