package io.p4pulse.exact;

import io.p4pulse.measure.AddressSet;
import io.p4pulse.packet.Headers;

/** All the state of the pairs of ends that hash to it. One thread at a time works on it. */
final class Shard {
  // Clients repeat a query within seconds. Much later, it is a new one with the same id.
  private static final long DNS_PATIENCE = Delays.LONGEST_RTT / 4;
  // The records of so many packets are read before they are used, so that the processor waits for
  // their memory all at once.
  private static final int READ_AHEAD = 32;

  final Sightings sightings;
  final Connections tcp;
  final Requests dns;
  final Requests ntp;
  final SpinBits quic;

  private final AddressSet local;
  private final Headers packet = new Headers();
  private final FlowKey key = new FlowKey();
  private final int[] places = new int[READ_AHEAD];
  private int payloads;

  // Kept so that the compiler leaves those reads in.
  @SuppressWarnings("UnusedVariable")
  private int touched;

  Shard(ExactSettings settings, AddressSet local) {
    this.local = local;
    long bytes = settings.bytes() / Batch.SHARDS;
    sightings = new Sightings(settings.copies());
    dns = new Requests(bytes / 16, DNS_PATIENCE);
    ntp = new Requests(bytes / 64, 0);
    quic = new SpinBits(settings.quic(), bytes / 16, sightings);
    tcp = new Connections(settings, bytes, local, sightings, dns);
  }

  void take(Parcel parcel) {
    tcp.symptoms.begin(parcel);
    payloads = 0;
    for (int from = 0; from < parcel.size; from += READ_AHEAD) {
      int count = Math.min(READ_AHEAD, parcel.size - from);
      touch(parcel.packets, from * Parcel.LENGTH, count);
      for (int i = from; i < from + count; i++) {
        take(parcel, i * Parcel.LENGTH);
      }
    }
  }

  private void touch(long[] words, int first, int count) {
    for (int i = 0; i < count; i++) {
      places[i] = tcp.table.likeliest(words[first + i * Parcel.LENGTH + Parcel.HASH]);
    }
    int sum = 0;
    for (int i = 0; i < count; i++) {
      sum += tcp.touch(places[i]);
    }
    for (int i = 0; i < count; i++) {
      sum += tcp.flights.touch(Side.of(places[i], 0)) + tcp.flights.touch(Side.of(places[i], 1));
    }
    touched = sum;
  }

  private void take(Parcel parcel, int at) {
    parcel.read(at, packet, key);
    sightings.look(
        parcel.packets[at + Parcel.SIGHTING],
        packet.time,
        (int) (parcel.packets[at + Parcel.MARKS] >>> 32));
    tcp.symptoms.next();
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
