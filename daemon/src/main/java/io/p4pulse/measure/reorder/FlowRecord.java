package io.p4pulse.measure.reorder;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.Totals;
import io.p4pulse.target.Cells;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A record as a scan finds it in the switch.
 *
 * @param sender the port, above the 128 bits of the address
 * @param heavy null for a record of the array
 */
record FlowRecord(
    long serial, BigInteger sender, long packets, long outOfOrder, @Nullable Heavy heavy) {
  static final int ENDPOINT_CELLS = 3;
  private static final int CELL_BITS = 48;

  /** What only the heavy-hitter table keeps. Its weight includes that of the flows it displaced. */
  record Heavy(BigInteger receiver, long weight) {}

  /** Reads every record but those that gave way meanwhile, whose cells may be of two flows. */
  static List<FlowRecord> scan(Switch target, int heavySlots, int buckets) throws SwitchException {
    Cells serials = Totals.read(target, "reordering.serials", heavySlots + buckets);
    int pipes = Math.max(1, serials.size() / target.registerSize("reordering.serials"));
    int slots = (heavySlots + buckets) * pipes;
    // Before the packets, so that it never runs ahead of them.
    Cells outOfOrder = Totals.read(target, "reordering.out_of_order", slots);
    Cells packets = Totals.read(target, "reordering.packets", slots);
    Cells senders = Totals.read(target, "reordering.senders", ENDPOINT_CELLS * slots);
    List<Heavy> heavy = scanHeavy(target, heavySlots);
    Cells serialsAfter = Totals.read(target, "reordering.serials", slots);

    List<FlowRecord> records = new ArrayList<>();
    for (int slot = 0; slot < slots; slot++) {
      if (serials.get(slot) != 0 && serials.get(slot) == serialsAfter.get(slot)) {
        records.add(
            new FlowRecord(
                serials.get(slot),
                endpoint(senders, slot),
                packets.get(slot),
                outOfOrder.get(slot),
                slot < heavySlots ? heavy.get(slot) : null));
      }
    }
    return records;
  }

  static BigInteger addressOf(BigInteger endpoint) {
    return endpoint.subtract(endpoint.shiftRight(Network.BITS).shiftLeft(Network.BITS));
  }

  static int portOf(BigInteger endpoint) {
    return endpoint.shiftRight(Network.BITS).intValue();
  }

  private static List<Heavy> scanHeavy(Switch target, int slots) throws SwitchException {
    if (slots == 0) {
      return List.of();
    }
    Cells receivers = Totals.read(target, "reordering.receivers", ENDPOINT_CELLS * slots);
    Cells weights = Totals.read(target, "reordering.weights", slots);
    return IntStream.range(0, slots)
        .mapToObj(slot -> new Heavy(endpoint(receivers, slot), weights.get(slot)))
        .toList();
  }

  private static BigInteger endpoint(Cells cells, int slot) {
    BigInteger endpoint = BigInteger.ZERO;
    for (int cell = ENDPOINT_CELLS * slot; cell < ENDPOINT_CELLS * (slot + 1); cell++) {
      endpoint = endpoint.shiftLeft(CELL_BITS).or(BigInteger.valueOf(cells.get(cell)));
    }
    return endpoint;
  }
}
