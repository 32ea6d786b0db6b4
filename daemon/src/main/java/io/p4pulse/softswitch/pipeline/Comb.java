package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * One end of the links that FineComb measures; the twin of comb.p4. Each sampled packet adds its
 * timestamp, its digest (a hash) and a count to a bucket. The agents compare the buckets of both
 * ends to find the link's delay and loss.
 *
 * <p>The buckets have two halves. A sync packet starts a new interval in the other half.
 */
final class Comb {
  private static final long SEQUENCE_MASK = Integer.MAX_VALUE;

  private static final int SEQUENCE = 0;
  private static final int PACKETS = 1;
  private static final int REPEATED_SYNCS = 2;
  private static final int LATE_SYNCS = 3;
  private static final int LABEL = 4;
  private static final int PACKETS_BEFORE = 6;
  private static final int CELLS = 8;

  private record Sync(int row, int port) {}

  private final long[] state;
  private final long[] counts;
  private final long[] digests;
  private final long[] times;
  private int halfSize;
  private Filters<Integer> members = new Filters<>(List.of(), this::rowOf);
  private Map<Integer, Sync> syncs = Map.of();
  private Lookup banks = banks(List.of());

  Comb(String name, Registers registers, Tables tables) {
    state = registers.wideSlots(name + ".state");
    counts = registers.wideSlots(name + ".counts");
    digests = registers.wideSlots(name + ".digests");
    times = registers.wideSlots(name + ".times");
    tables.declareSettings(name, settings -> halfSize = (int) settings.get("buckets"));
    tables.declare(name + ".members", rules -> members = new Filters<>(rules, this::rowOf));
    tables.declare(name + ".syncs", this::loadSyncs);
    tables.declare(name + ".banks", rules -> banks = banks(rules));
  }

  boolean isOn() {
    return halfSize != 0;
  }

  void apply(Packet packet, Crossing crossing) {
    crossing.isKnownSync = false;
    crossing.isSampled = false;
    if (!isOn()) {
      return;
    }
    if (crossing.isSync) {
      Sync sync = syncs.get(crossing.link);
      if (sync != null) {
        crossing.isKnownSync = true;
        crossing.syncPort = sync.port();
        synchronize(sync.row() * CELLS, crossing.label);
      }
      return;
    }
    Integer row = members.find(packet, crossing);
    if (row != null) {
      Registers.add(state, row * CELLS + PACKETS, 1);
      sample(row, packet.time, crossing);
    }
  }

  private void synchronize(int rowStart, long label) {
    long sequence = state[rowStart + SEQUENCE];
    long open = state[rowStart + LABEL + (int) (sequence & 1)];
    if (open >> 32 != label >> 32 || Packet.after((int) label, (int) open)) {
      int half = (int) ((sequence + 1) & 1);
      state[rowStart + LABEL + half] = label;
      state[rowStart + PACKETS_BEFORE + half] = state[rowStart + PACKETS];
      Registers.add(state, rowStart + SEQUENCE, 1);
    } else {
      Registers.add(state, rowStart + (open == label ? REPEATED_SYNCS : LATE_SYNCS), 1);
    }
  }

  private void sample(int row, long time, Crossing crossing) {
    long[] bank = banks.find(0, Integer.toUnsignedLong(crossing.lot));
    if (bank[2] == 0) {
      return;
    }
    long sequence = state[row * CELLS + SEQUENCE] & SEQUENCE_MASK;
    crossing.isSampled = true;
    crossing.row = row;
    crossing.sequence = sequence;
    crossing.bank = (int) bank[0];
    long bucket =
        (2L * row + (sequence & 1)) * halfSize
            + bank[1]
            + (((crossing.digest >> 32) * bank[2]) >> 31);
    // Like bmv2, the twin ignores an index past the end.
    if (bucket >= Math.min(counts.length, Math.min(digests.length, times.length))) {
      return;
    }
    int cell = (int) bucket;
    if (counts[cell] >> 32 != sequence) {
      counts[cell] = sequence << 32;
      digests[cell] = 0;
      times[cell] = 0;
    }
    Registers.add(counts, cell, 1);
    Registers.add(digests, cell, crossing.digest);
    Registers.add(times, cell, time);
  }

  private void loadSyncs(Collection<Rule> rules) {
    Map<Integer, Sync> loaded = new HashMap<>();
    for (Rule rule : rules) {
      Tables.Settings action = Tables.parameters(rule);
      loaded.put(Tables.exactKey(rule), new Sync(rowOf(action), (int) action.get("port")));
    }
    syncs = loaded;
  }

  private int rowOf(Tables.Settings action) {
    Registers.checkRoom((action.get("row") + 1) * CELLS, state.length);
    return (int) action.get("row");
  }

  private static Lookup banks(Collection<Rule> rules) {
    return new Lookup(rules, 32, "bank", "first", "buckets");
  }
}
