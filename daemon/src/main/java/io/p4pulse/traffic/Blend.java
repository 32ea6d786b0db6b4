package io.p4pulse.traffic;

import java.util.List;
import java.util.stream.Stream;

/** Merges the packets of several sources in timestamp order, as if they shared one link. */
public final class Blend implements PacketSource {
  private final List<PacketSource> sources;
  private final GeneratedPacket[] heads;

  public Blend(PacketSource... sources) {
    this.sources = List.of(sources);
    heads = Stream.of(sources).map(PacketSource::next).toArray(GeneratedPacket[]::new);
  }

  @Override
  public GeneratedPacket next() {
    int first = 0;
    for (int i = 1; i < heads.length; i++) {
      first = heads[i].time() < heads[first].time() ? i : first;
    }
    GeneratedPacket packet = heads[first];
    heads[first] = sources.get(first).next();
    return packet;
  }
}
