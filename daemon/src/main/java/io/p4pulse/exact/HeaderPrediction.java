package io.p4pulse.exact;

import static io.p4pulse.exact.Side.ACKED;
import static io.p4pulse.exact.Side.ACK_TIME;
import static io.p4pulse.exact.Side.COUNT;
import static io.p4pulse.exact.Side.FLAGS;
import static io.p4pulse.exact.Side.HAS_ACK;
import static io.p4pulse.exact.Side.HAS_JUMPED;
import static io.p4pulse.exact.Side.HAS_NAMESAKE;
import static io.p4pulse.exact.Side.HAS_UNTOLD_LEG;
import static io.p4pulse.exact.Side.HIGH;
import static io.p4pulse.exact.Side.IS_LOCAL;
import static io.p4pulse.exact.Side.IS_UNANSWERED;
import static io.p4pulse.exact.Side.REALM;
import static io.p4pulse.exact.Side.SENT_MORE;
import static io.p4pulse.exact.Side.STATE;
import static io.p4pulse.exact.Side.WAS_SEEN;
import static io.p4pulse.packet.Headers.after;

import io.p4pulse.packet.Headers;

/**
 * A short cut, as TCP stacks have one, for the two commonest packets of a settled connection: the
 * next segment of data, and a bare ACK of new data. Both do as they would in {@link Connections}.
 */
final class HeaderPrediction {
  private static final int SETTLED = WAS_SEEN | SENT_MORE | HAS_ACK;
  private static final int WATCHED = SETTLED | HAS_JUMPED | HAS_UNTOLD_LEG;

  private final Connections tcp;
  private final FlowTable table;
  private final Sightings sightings;
  private final Headers packet = new Headers();

  HeaderPrediction(Connections tcp, Sightings sightings) {
    this.tcp = tcp;
    this.sightings = sightings;
    table = tcp.table;
  }

  /** Returns false, with nothing changed, if the packet at this place in a parcel is any other. */
  boolean take(long[] parcel, int from) {
    int marks = (int) parcel[from + Parcel.MARKS];
    if (!Parcel.isPlainSegment(marks)) {
      return false;
    }
    int at = table.find(parcel, from);
    int[] words = table.words;
    int side = Side.of(at, marks & 1);
    int peer = Side.of(at, ~marks & 1);
    long numbers = parcel[from + Parcel.NUMBERS];
    long more = parcel[from + Parcel.MORE];
    int sequence = (int) (numbers >>> 32);
    // The record of no connection is all zeros, and so is not settled.
    int surprises =
        (sequence ^ words[side + HIGH])
            | ((int) (more >>> 32) ^ words[side + REALM])
            | ((words[side + FLAGS] & WATCHED) ^ SETTLED)
            | (~words[peer + FLAGS] & SETTLED)
            | (words[at + STATE] & (HAS_NAMESAKE | IS_UNANSWERED));
    if (surprises != 0 || after(words[side + ACKED], sequence)) {
      return false;
    }
    packet.time = parcel[from + Parcel.TIME];
    packet.sequence = sequence;
    packet.acknowledgement = (int) numbers;
    packet.payloadLength = (int) parcel[from + Parcel.PORTS_AND_LENGTH];
    packet.flags = marks >> 8 & 0xff;
    packet.ipId = marks >>> 16;
    if (packet.payloadLength > 0) {
      onData(at, side, peer, (int) more);
      return true;
    }
    if (packet.payloadLength == 0 && after(packet.acknowledgement, words[peer + ACKED])) {
      note(at, side, (int) more, 0);
      tcp.onAcknowledgement(at, side, peer, packet, false);
      return true;
    }
    return false;
  }

  private void onData(int at, int side, int peer, int timestamp) {
    int[] words = table.words;
    note(at, side, timestamp, Symptoms.HAS_DATA);
    if (packet.acknowledgement == words[peer + ACKED] && words[peer + COUNT] == 0) {
      Words.setLong(words, peer + ACK_TIME, packet.time);
    } else {
      tcp.onAcknowledgement(at, side, peer, packet, false);
    }
    int end = packet.sequence + packet.payloadLength;
    tcp.flights.add(
        side,
        packet.sequence,
        end,
        packet.time,
        packet.ipId | Flights.HAS_DATA,
        Connections.signOf(packet, timestamp));
    words[side + HIGH] = end;
    int requests = Side.has(words, side, IS_LOCAL) ? 1 : 0;
    tcp.rtt.requests += requests;
    tcp.data.requests += requests;
    tcp.countOrder(at, side, packet, false);
  }

  private void note(int at, int side, int timestamp, int symptoms) {
    sightings.remember();
    tcp.packets++;
    table.setTime(at, packet.time);
    tcp.symptoms.onSegment(at, side, symptoms);
    Side.count(table.words, side, Connections.stampOf(packet, timestamp));
  }
}
