package io.p4pulse.exact;

import io.p4pulse.measure.AddressSet;
import io.p4pulse.packet.Headers;

/** All the state of the pairs of ends that hash to it. One thread at a time works on it. */
final class Shard {
  // Clients repeat a query within seconds. Much later, it is a new one with the same id.
  private static final long DNS_PATIENCE = Delays.LONGEST_RTT / 4;

  final Sightings sightings;
  final Connections tcp;
  final Requests dns;
  final Requests ntp;
  final SpinBits quic;

  // For the test that holds the short cut to the whole way.
  boolean takesShortCuts = true;
  long predicted;

  private final AddressSet local;
  private final Headers packet = new Headers();
  private final FlowKey key = new FlowKey();
  private final Prefetch prefetch;
  private final HeaderPrediction prediction;
  private int payloads;

  Shard(ExactSettings settings, AddressSet local) {
    this.local = local;
    long bytes = settings.bytes() / Batch.SHARDS;
    sightings = new Sightings(settings.copies());
    dns = new Requests(bytes / 16, DNS_PATIENCE);
    ntp = new Requests(bytes / 64, 0);
    quic = new SpinBits(settings.quic(), bytes / 16, sightings);
    tcp = new Connections(settings, bytes, local, sightings, dns);
    prefetch = new Prefetch(tcp.table, tcp.flights, sightings);
    prediction = new HeaderPrediction(tcp, sightings);
  }

  void take(Parcel parcel) {
    tcp.symptoms.begin(parcel);
    payloads = 0;
    for (int from = 0; from < parcel.size; from += Prefetch.MOST) {
      int count = Math.min(Prefetch.MOST, parcel.size - from);
      prefetch.fetch(parcel.packets, from * Parcel.LENGTH, count);
      for (int i = from; i < from + count; i++) {
        take(parcel, i * Parcel.LENGTH);
      }
    }
  }

  private void take(Parcel parcel, int at) {
    long[] words = parcel.packets;
    sightings.look(
        words[at + Parcel.SIGHTING],
        words[at + Parcel.TIME],
        (int) (words[at + Parcel.MARKS] >>> 32));
    tcp.symptoms.next(words[at + Parcel.TIME]);
    if (takesShortCuts && prediction.take(words, at)) {
      predicted++;
    } else {
      takeAny(parcel, at);
    }
  }

  private void takeAny(Parcel parcel, int at) {
    parcel.read(at, packet, key);
    Headers.Kind kind = parcel.kindAt(at);
    if (kind == Headers.Kind.TCP) {
      byte[] payload = Batch.mayHoldDns(packet) ? parcel.payloads.get(payloads++) : null;
      tcp.onSegment(
          packet, key, (int) (packet.otherToken >>> 32), (int) packet.otherToken, payload);
    } else {
      int source = parcel.sourceAt(at);
      onDatagram(kind, local.holds(parcel.packets[source], parcel.packets[source + 1]));
    }
  }

  private void onDatagram(Headers.Kind kind, boolean isLocal) {
    if (kind == Headers.Kind.DATAGRAM) {
      quic.onDatagram(packet, key, isLocal);
      return;
    }
    if (sightings.isCopy()) {
      return;
    }
    sightings.remember();
    if (kind == Headers.Kind.DNS_QUERY || kind == Headers.Kind.DNS_REPLY) {
      tcp.symptoms.note(kind == Headers.Kind.DNS_QUERY ? Symptoms.DNS_QUERY : Symptoms.DNS_REPLY);
    }
    if (kind == Headers.Kind.DNS_REPLY || kind == Headers.Kind.NTP_REPLY) {
      (kind == Headers.Kind.DNS_REPLY ? dns : ntp).onReply(key, packet.token, packet.time);
    } else if (isLocal && kind == Headers.Kind.DNS_QUERY) {
      dns.onRequest(key, packet.token, packet.time);
    } else if (isLocal) {
      ntp.onRequest(key, packet.token, packet.time);
      if (packet.otherToken != 0 && packet.otherToken != packet.token) {
        ntp.expect(key, packet.otherToken, packet.time);
      }
    }
  }
}
