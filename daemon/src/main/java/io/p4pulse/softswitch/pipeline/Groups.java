package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.List;

/** The twin of the Groups control of groups.p4. It looks up only when asked. */
final class Groups {
  static final int ROW = 0;
  static final int LIMIT = 1;

  private Lookup members = members(List.of());

  Groups(Tables tables) {
    tables.declare("groups.members", rules -> members = members(rules));
  }

  /** The row and the limit of the end that answers. */
  long[] of(Packet packet) {
    return packet.kind == Packet.Kind.TCP && packet.opening() == Packet.SYN
        ? members.find(packet.destinationHigh, packet.destinationLow)
        : members.find(packet.sourceHigh, packet.sourceLow);
  }

  private static Lookup members(Collection<Rule> rules) {
    return new Lookup(rules, 128, "row", "limit");
  }
}
