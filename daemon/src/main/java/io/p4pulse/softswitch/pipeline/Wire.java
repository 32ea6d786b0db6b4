package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Arrays;
import java.util.Collection;

/**
 * Forwards packets between pairs of ports, and drops the packets of any other port; the twin of
 * wire.p4.
 */
final class Wire {
  private final int[] partners = new int[512];

  Wire(Tables tables) {
    tables.declare("wire.port_pairs", this::load);
  }

  void apply(Packet packet) {
    packet.egressPort = partners[packet.port];
  }

  private void load(Collection<Rule> rules) {
    Arrays.fill(partners, Pipeline.DROPPED);
    for (Rule rule : rules) {
      partners[Tables.exactKey(rule)] = (int) Tables.parameters(rule).get("port");
    }
  }
}
