package io.p4pulse.softswitch.pipeline;

/**
 * Counts the lost packets in each group of consecutive packets of a RoDiC flow, at the second
 * switch of the flow's path; the twin of group_loss.p4.
 */
final class GroupLoss {
  private static final int TYPES = 16;
  private static final int NEWEST = 0;
  private static final int CLOSED = 1;
  private static final int LOSSY = 2;
  private static final int LOST_PACKETS = 3;
  private static final int LAST_LOSS = 4;
  private static final int CELLS = 5;
  private static final int LOSS_BITS = 17;
  private static final long ROUND_MASK = Integer.MAX_VALUE;

  private final long[] open;
  private final long[] tally;

  GroupLoss(Registers registers) {
    open = registers.wideSlots("group_loss.open");
    tally = registers.wideSlots("group_loss.tally");
  }

  void checkRoom(long rows) {
    Registers.checkRoom(rows * TYPES, open.length);
    Registers.checkRoom(rows * CELLS, tally.length);
  }

  void apply(int row, int syncBits, long size, int overshoot, boolean advances) {
    int rowStart = row * CELLS;
    int types = 1 << syncBits;
    long group = tally[rowStart + NEWEST] + overshoot;
    if (advances) {
      tally[rowStart + NEWEST] = group;
    } else {
      group -= types;
    }
    if (group < 0) {
      return;
    }
    int cell = row * TYPES + (int) (group & (types - 1));
    long round = (group >> syncBits) & ROUND_MASK;
    long closed = (round - (open[cell] >> 32)) & ROUND_MASK;
    if (closed != 0) {
      long received = Integer.toUnsignedLong((int) open[cell]);
      long lossy = closed - (received >= size ? 1 : 0);
      Registers.add(tally, rowStart + CLOSED, closed);
      Registers.add(tally, rowStart + LOSSY, lossy);
      Registers.add(tally, rowStart + LOST_PACKETS, closed * size - received);
      if (lossy != 0) {
        long loss = (closed > 1 ? size : size - received) & ((1 << LOSS_BITS) - 1);
        tally[rowStart + LAST_LOSS] = (((group - types) << LOSS_BITS) | loss) & Registers.WIDE_MASK;
      }
      open[cell] = round << 32;
    }
    Registers.add(open, cell, 1);
  }
}
