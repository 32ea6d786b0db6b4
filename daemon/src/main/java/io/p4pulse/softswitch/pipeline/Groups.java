package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.List;

/**
 * Finds the named group of prefixes that a packet belongs to; the twin of the Groups control of
 * groups.p4. The lookup is done only for the packets that need it.
 */
final class Groups {
  static final int ROW = 0;
  static final int LIMIT = 1;

  private Lookup members = members(List.of());

  Groups(Tables tables) {
    tables.declare("groups.members", rules -> members = members(rules));
  }

  /**
   * Returns the histogram row and the SLA limit of the responding end, which is the destination of
   * a SYN and the source of any other packet.
   */
  long[] of(Packet packet) {
    return packet.kind == Packet.Kind.TCP && packet.opening() == Packet.SYN
        ? members.find(packet.destinationHigh, packet.destinationLow)
        : members.find(packet.sourceHigh, packet.sourceLow);
  }

  private static Lookup members(Collection<Rule> rules) {
    return new Lookup(rules, 128, "row", "limit");
  }
}
