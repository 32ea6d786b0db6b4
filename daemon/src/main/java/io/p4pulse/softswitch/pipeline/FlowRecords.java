package io.p4pulse.softswitch.pipeline;

import com.google.common.primitives.Ints;

/** The registers of reordering.p4 that hold the record of one flow in each slot. */
final class FlowRecords {
  static final int ENDPOINT_CELLS = 3;
  private static final long LOW_48 = (1L << 48) - 1;

  final int[] owners;
  final int[] marks;
  final int[] highestEnds;
  final long[] times;
  final long[] serials;
  final long[] packets;
  final long[] outOfOrder;
  private final long[] senders;

  FlowRecords(Registers registers) {
    owners = registers.narrowSlots("reordering.owners");
    marks = registers.narrowSlots("reordering.marks");
    highestEnds = registers.narrowSlots("reordering.highest_ends");
    times = registers.wideSlots("reordering.times");
    serials = registers.wideSlots("reordering.serials");
    packets = registers.wideSlots("reordering.packets");
    outOfOrder = registers.wideSlots("reordering.out_of_order");
    senders = registers.wideSlots("reordering.senders");
  }

  int size() {
    return Ints.min(
        owners.length,
        marks.length,
        highestEnds.length,
        times.length,
        serials.length,
        packets.length,
        outOfOrder.length,
        senders.length / ENDPOINT_CELLS);
  }

  boolean belongsTo(int slot, Packet packet) {
    return (owners[slot] | 1) == Hashes.fingerprint(packet.forward);
  }

  void forgetPredecessor(int slot) {
    owners[slot] &= ~1;
  }

  void open(int slot, long serial, Packet packet) {
    serials[slot] = serial;
    packets[slot] = 0;
    outOfOrder[slot] = 0;
    writeEndpoint(senders, slot, packet.sourcePort, packet.sourceHigh, packet.sourceLow);
  }

  void report(int slot, long number, DigestBuffer reports) {
    if (reports.hasRoom()) {
      int at = ENDPOINT_CELLS * slot;
      reports.put(number).put(serials[slot]);
      reports.put(senders[at] << 32 | senders[at + 1] >>> 16);
      reports.put(senders[at + 1] << 48 | senders[at + 2]);
      reports.put(packets[slot]).put(outOfOrder[slot]);
    }
  }

  static void writeEndpoint(long[] cells, int slot, int port, long high, long low) {
    int at = ENDPOINT_CELLS * slot;
    cells[at] = (long) port << 32 | high >>> 32;
    cells[at + 1] = (high << 16 | low >>> 48) & LOW_48;
    cells[at + 2] = low & LOW_48;
  }
}
