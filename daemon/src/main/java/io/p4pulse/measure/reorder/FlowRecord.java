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
 * The record of one flow, as read by a scan of the switch's registers.
 *
 * @param sender the sender's address in the low 128 bits, and its port in the bits above
 * @param heavy null for a record in the sampling array
 */
record FlowRecord(
    long serial, BigInteger sender, long packets, long outOfOrder, @Nullable Heavy heavy) {
  static final int ENDPOINT_CELLS = 3;
  private static final int CELL_BITS = 48;

  /**
   * The fields that only the heavy-hitter table keeps. The weight includes that of the flows that
   * this flow displaced.
   */
  record Heavy(BigInteger receiver, long weight) {}

  /**
   * Reads all records, except those that were replaced during the scan, because their cells may
   * belong to two different flows.
   */
  static List<FlowRecord> scan(Switch target, int heavySlots, int buckets) throws SwitchException {
    Cells serials = Totals.read(target, "reordering.serials", heavySlots + buckets);
    int pipes = Math.max(1, serials.size() / target.registerSize("reordering.serials"));
    int slots = (heavySlots + buckets) * pipes;
    // This is read before the packet counts, so that it never exceeds them.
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
