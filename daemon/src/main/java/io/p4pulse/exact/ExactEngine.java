package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.measure.AddressSet;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.packet.Headers;
import io.p4pulse.packet.Outcome;
import io.p4pulse.packet.Unopened;
import java.util.ArrayList;
import java.util.List;

/**
 * Measures a capture with state for every connection. The caller's thread parses, and a {@link
 * Crew} does the rest.
 */
public final class ExactEngine implements AutoCloseable {
  final long[] outcomes = new long[Outcome.values().length];
  final long[] tunnels = new long[Unopened.CELLS];
  final List<Shard> shards = new ArrayList<>();
  final Summary summary;
  int otherPort;

  private final FrameParser parser;
  private final Crew crew;
  private final Fragments fragments = new Fragments();
  private final Headers packet = new Headers();
  private final FlowKey key = new FlowKey();
  private Batch batch;

  /** On the caller's thread alone. */
  public ExactEngine(FrameParser parser, ExactSettings settings) {
    this(parser, settings, 1);
  }

  /**
   * The results are the same for any number of threads. With more than one, it must be finished or
   * closed.
   */
  public ExactEngine(FrameParser parser, ExactSettings settings, int threads) {
    this.parser = parser;
    AddressSet local = new AddressSet(settings.localNetworks());
    for (int shard = 0; shard < Batch.SHARDS; shard++) {
      shards.add(new Shard(settings, local));
    }
    summary = new Summary(settings);
    crew = new Crew(shards, summary, threads);
    batch = crew.first();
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
    if (packet.kind == Headers.Kind.OTHER) {
      return;
    }
    key.set(packet);
    if (packet.kind == Headers.Kind.TCP) {
      batch.addSegment(frame, packet, key);
    } else {
      batch.addDatagram(packet, key);
    }
    if (batch.isFull()) {
      batch = crew.exchange();
    }
  }

  /** Call it once, after the last frame. */
  public ExactResults finish() {
    crew.finish();
    for (int i = 0; i < Batch.SHARDS; i++) {
      int shard = i;
      shards.get(shard).tcp.finish(ended -> summary.log.add(shard, ended), summary::add);
    }
    summary.log.finish();
    summary.health.advance(packet.time);
    summary.health.flush();
    return new ExactResults(this);
  }

  @Override
  public void close() {
    crew.close();
  }

  /** For the test that they change nothing. */
  void takeNoShortCuts() {
    shards.forEach(shard -> shard.takesShortCuts = false);
    summary.takesShortCuts = false;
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
}
