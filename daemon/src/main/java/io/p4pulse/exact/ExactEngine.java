package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.health.Health;
import io.p4pulse.measure.AddressSet;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.packet.Headers;
import io.p4pulse.packet.Outcome;
import io.p4pulse.packet.Unopened;

/**
 * Measures a capture with state for every connection. It allocates nothing for a packet, and all
 * state but the fragments belongs to one pair of ends.
 */
public final class ExactEngine {
  // Clients repeat a query within seconds. Much later, it is a new one with the same id.
  private static final long DNS_PATIENCE = Delays.LONGEST_RTT / 4;

  // A history takes some twelve times what a prefix does in a tally, and they get half as much as
  // the flows.
  private static final int HISTORY_SHARE = 24;

  final long[] outcomes = new long[Outcome.values().length];
  final long[] tunnels = new long[Unopened.CELLS];
  final Sightings sightings;
  final Connections tcp;
  final Requests dns;
  final Requests ntp;
  final SpinBits quic;
  final Health health;
  int otherPort;

  private final FrameParser parser;
  private final AddressSet local;
  private final Fragments fragments = new Fragments();
  private final Headers packet = new Headers();
  private final FlowKey key = new FlowKey();

  public ExactEngine(FrameParser parser, ExactSettings settings) {
    this.parser = parser;
    local = new AddressSet(settings.localNetworks());
    sightings = new Sightings(settings.copies());
    dns = new Requests(settings.bytes() / 16, DNS_PATIENCE);
    ntp = new Requests(settings.bytes() / 64, 0);
    quic = new SpinBits(settings.quic(), settings.bytes() / 16, sightings);
    health =
        new Health(
            settings.prefixes().within(settings.bytes() / HISTORY_SHARE),
            settings.localNetworks(),
            Health.FOREVER);
    tcp = new Connections(settings, sightings, dns, health);
  }

  /** Frames must come in the order of their times. */
  @SuppressWarnings("EnumOrdinal") // The outcomes are counted in their order.
  public void accept(Frame given) {
    Frame frame = given;
    Outcome outcome = parser.parse(frame, packet);
    int opened = packet.opened;
    while (parser.fragment().isPresent && Fragments.mustWait(parser.fragment(), packet, outcome)) {
      frame = fragments.add(frame, parser.fragment());
      if (frame == null) {
        // One fragment counts for the packet, and the others as later ones.
        outcomes[Outcome.LATER_FRAGMENT.ordinal()]++;
        return;
      }
      int vlans = packet.vlans;
      int vnis = packet.vnis;
      outcome = parser.parse(frame, packet);
      packet.vlans = packet.opened == 0 ? vlans : packet.vlans;
      packet.vnis = packet.opened == 0 ? vnis : packet.vnis;
      opened |= packet.opened;
    }
    outcomes[outcome.ordinal()]++;
    countTunnels(opened);
    if (packet.kind == Headers.Kind.TCP) {
      key.set(packet);
      tcp.onSegment(frame, packet, key);
    } else if (packet.kind != Headers.Kind.OTHER) {
      onDatagram();
    }
  }

  /** Call it once, after the last frame. */
  public ExactResults finish() {
    tcp.finish();
    health.advance(packet.time);
    health.flush();
    return new ExactResults(this);
  }

  private void countTunnels(int opened) {
    for (int left = opened; left != 0; left &= left - 1) {
      tunnels[Integer.numberOfTrailingZeros(left)]++;
    }
    Unopened reason = packet.unopened;
    if (reason != null) {
      tunnels[reason.cell()]++;
      otherPort = reason == Unopened.OTHER_PORT ? packet.destinationPort : otherPort;
    }
  }

  private void onDatagram() {
    key.set(packet);
    sightings.look(packet, key, packet.token, 0);
    boolean isLocal = local.holds(packet.sourceHigh, packet.sourceLow);
    if (packet.kind == Headers.Kind.DATAGRAM) {
      quic.onDatagram(packet, key, isLocal);
      return;
    }
    if (sightings.isCopy()) {
      return;
    }
    sightings.remember();
    if (packet.kind == Headers.Kind.DNS_QUERY) {
      health.begin(packet, false, true);
      health.onRequest(1, FlowKey.mix(key.hash, packet.token), true);
    } else if (packet.kind == Headers.Kind.DNS_REPLY) {
      health.onAnswer(FlowKey.mix(key.hash, packet.token), true);
    }
    if (packet.kind == Headers.Kind.DNS_REPLY || packet.kind == Headers.Kind.NTP_REPLY) {
      (packet.kind == Headers.Kind.DNS_REPLY ? dns : ntp).onReply(key, packet.token, packet.time);
    } else if (isLocal && packet.kind == Headers.Kind.DNS_QUERY) {
      dns.onRequest(key, packet.token, packet.time);
    } else if (isLocal) {
      ntp.onRequest(key, packet.token, packet.time);
      if (packet.otherToken != 0 && packet.otherToken != packet.token) {
        ntp.expect(key, packet.otherToken, packet.time);
      }
    }
  }
}
