package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/**
 * Stores the digest and the timestamp of the first and the last sampled packets of each FineComb
 * interval at the receiver; the twin of stash.p4. The agent uses them to correct for packets that
 * were reordered across the boundary of an interval.
 */
final class Stash {
  private static final int MAX_BANKS = 4;

  private record Area(long half, long first, long substash) {}

  private final long[] cursors;
  private final long[] digests;
  private final long[] times;
  private Map<Integer, Area> banks = Map.of();

  Stash(Registers registers, Tables tables) {
    cursors = registers.wideSlots("link_stash.cursors");
    digests = registers.wideSlots("link_stash.digests");
    times = registers.wideSlots("link_stash.times");
    tables.declare("link_stash.banks", this::load);
  }

  void apply(Packet packet, Crossing crossing) {
    Area area = crossing.isSampled ? banks.get(crossing.bank) : null;
    int index = crossing.row * MAX_BANKS + crossing.bank;
    if (area == null || area.substash() == 0 || index < 0 || index >= cursors.length) {
      return;
    }
    long place = Integer.toUnsignedLong((int) cursors[index]);
    if (cursors[index] >> 32 != crossing.sequence) {
      place = 0;
    } else if (place == 2 * area.substash()) {
      place = area.substash();
    }
    cursors[index] = (crossing.sequence << 32) + place + 1;
    long cell = (2L * crossing.row + (crossing.sequence & 1)) * area.half() + area.first() + place;
    if (cell < Math.min(digests.length, times.length)) {
      digests[(int) cell] = crossing.digest;
      times[(int) cell] = packet.time;
    }
  }

  private void load(Collection<Rule> rules) {
    Map<Integer, Area> loaded = new HashMap<>();
    for (Rule rule : rules) {
      Tables.Settings action = Tables.parameters(rule);
      loaded.put(
          Tables.exactKey(rule),
          new Area(action.get("half"), action.get("first"), action.get("substash")));
    }
    banks = loaded;
  }
}
