package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Keeps this switch's chunk of each flow's packet counter, which RoDiC splits over the switches of
 * a path; the twin of rodic.p4. The bits that synchronize the chunks travel in the DSCP, and the
 * last switch restores the flow's own DSCP.
 */
final class Rodic {
  private static final int RECEIVED = 0;
  private static final int OTHER_DSCP = 1;
  private static final int CONFLICTS = 2;
  private static final int CELLS = 3;
  private static final int MARKED = 3;
  private static final int MAX_SYNC_BITS = 4;

  private record Flow(
      int row,
      int plain,
      long mask,
      int syncBits,
      int gamma,
      int ownBits,
      boolean isLast,
      long groupSize,
      long run) {
    int mark(long chunk) {
      return (int) (((chunk >> ownBits) & 0xf) << 2) | MARKED;
    }
  }

  private final long[] chunks;
  private final long[] tally;
  private final GroupLoss groupLoss;
  private Filters<Flow> members = new Filters<>(List.of(), this::flowOf);

  Rodic(Registers registers, Tables tables) {
    chunks = registers.wideSlots("rodic.chunks");
    tally = registers.wideSlots("rodic.tally");
    groupLoss = new GroupLoss(registers);
    tables.declare("rodic.members", rules -> members = new Filters<>(rules, this::flowOf));
  }

  boolean isOn() {
    return !members.isEmpty();
  }

  /** Returns the DSCP with which the packet leaves. */
  int apply(Packet packet, Crossing crossing, int dscp) {
    Flow flow = members.find(packet, crossing);
    if (flow == null) {
      return dscp;
    }
    boolean isMarked = (dscp & MARKED) == MARKED;
    if (flow.syncBits() != 0) {
      return isMarked ? follow(flow, dscp >> 2) : dscp;
    }
    if (flow.run() == 0) {
      return dscp;
    }
    if (dscp != flow.plain()) {
      Registers.add(tally, flow.row() * CELLS + (isMarked ? CONFLICTS : OTHER_DSCP), 1);
      return dscp;
    }
    long chunk = chunks[flow.row()];
    chunks[flow.row()] = (chunk + 1) & flow.mask();
    return flow.mark(chunk);
  }

  private int follow(Flow flow, int groupType) {
    int row = flow.row();
    int overshoot = (groupType - (int) chunks[row]) & ((1 << flow.syncBits()) - 1);
    boolean advances = overshoot <= flow.gamma();
    if (advances) {
      chunks[row] = (chunks[row] + overshoot) & flow.mask();
    }
    Registers.add(tally, row * CELLS + RECEIVED, 1);
    if (flow.groupSize() != 0) {
      groupLoss.apply(row, flow.syncBits(), flow.groupSize(), overshoot, advances);
    }
    return flow.isLast() ? flow.plain() : flow.mark(chunks[row]);
  }

  private Flow flowOf(Tables.Settings action) {
    long rows = action.get("row") + 1;
    Registers.checkRoom(rows, chunks.length);
    Registers.checkRoom(rows * CELLS, tally.length);
    groupLoss.checkRoom(rows);
    if (action.get("sync_bits") > MAX_SYNC_BITS) {
      throw new IllegalArgumentException("a DSCP can hold at most " + MAX_SYNC_BITS + " sync bits");
    }
    return new Flow(
        (int) action.get("row"),
        (int) action.get("plain"),
        action.get("mask"),
        (int) action.get("sync_bits"),
        (int) action.get("gamma"),
        (int) action.get("own_bits"),
        action.get("last") == 1,
        action.get("group_size"),
        action.get("run"));
  }
}
