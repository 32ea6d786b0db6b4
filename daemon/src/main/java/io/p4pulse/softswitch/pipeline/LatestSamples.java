package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Keeps the latest RTT sample of each flow; the twin of latest.p4 and of its registers in rtt.p4.
 *
 * <p>During loss recovery, the guard rejects ACKs. The latest sample is counted again for them, as
 * a stand-in, so that paths with loss are not under-represented. The latest sample also shows which
 * records of the flow a cumulative ACK has skipped.
 */
final class LatestSamples {

  private static final int STOOD_IN = 0;
  private static final int RECLAIMED = 1;

  private static final int FLOW = 0;

  // The indexes of the 63-bit registers.
  private static final int TIME = 0;
  private static final int RTT = 1;
  private static final int USES = 2;
  private static final int HIDDEN = 3;

  private final Slots cells;
  private final long[] squares;
  private final long[] tally;
  private int slots;
  private boolean standsIn;
  private boolean reclaims;

  LatestSamples(Registers registers, Tables tables) {
    cells =
        registers.slots(
            "rtt",
            List.of("latest_flows"),
            "latest_times",
            "latest_rtts",
            "latest_uses",
            "latest_hidden");
    squares = registers.wide("rtt.latest_squares", Histogram.BINS);
    tally = registers.wide("rtt.latest_tally", RECLAIMED + 1);
    tables.declareSettings("rtt.latest", this::configure);
  }

  static int tagOf(long flow) {
    return (int) Hashes.draw(flow, 0) | 1;
  }

  boolean reclaims() {
    return reclaims;
  }

  void queuePrefetch(int tag) {
    cells.queuePrefetch(slotOf(tag));
  }

  void prefetchQueued() {
    cells.prefetchQueued();
  }

  void keep(int tag, long sent, long rtt) {
    if (slots != 0) {
      int slot = slotOf(tag);
      cells.setNarrow(slot, FLOW, tag);
      cells.setWide(slot, TIME, sent);
      cells.setWide(slot, RTT, rtt);
      cells.setWide(slot, USES, 1);
      cells.setWide(slot, HIDDEN, 0);
    }
  }

  void forget(int tag) {
    if (slots != 0 && cells.narrow(slotOf(tag), FLOW) == tag) {
      cells.setWide(slotOf(tag), USES, 0);
    }
  }

  /**
   * Handles an ACK that the guard rejected. Returns the number of rejected ACKs for which the
   * flow's latest RTT should be counted now.
   */
  long due(int tag, Packet ack) {
    int slot = slotOf(tag);
    if (!standsIn || cells.narrow(slot, FLOW) != tag) {
      return 0;
    }
    add(slot, HIDDEN, ack.hiddenAck ? 1 : 0);
    return cells.wide(slot, USES) != 0 && ack.recovers ? cells.wide(slot, HIDDEN) : 0;
  }

  long rtt(int tag) {
    return cells.wide(slotOf(tag), RTT);
  }

  void onStoodIn(int tag, int bin) {
    int slot = slotOf(tag);
    long count = cells.wide(slot, HIDDEN);
    cells.setWide(slot, HIDDEN, 0);
    Registers.add(squares, bin, count * (2 * cells.wide(slot, USES) + count - 1));
    add(slot, USES, count);
    Registers.add(tally, STOOD_IN, count);
  }

  /**
   * Returns whether a record's slot can be reused because no ACK will match the record any more. If
   * so, the record is counted as reclaimed.
   */
  boolean reclaim(int tag, long sent) {
    boolean isPassed =
        tag == 0
            || (cells.narrow(slotOf(tag), FLOW) == tag && sent < cells.wide(slotOf(tag), TIME));
    Registers.add(tally, RECLAIMED, isPassed ? 1 : 0);
    return isPassed;
  }

  private void add(int slot, int register, long amount) {
    cells.setWide(slot, register, (cells.wide(slot, register) + amount) & Registers.WIDE_MASK);
  }

  private int slotOf(int tag) {
    return (int) ((Integer.toUnsignedLong(tag) * slots) >>> 32);
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(settings.get("slots"), cells.size());
    slots = (int) settings.get("slots");
    standsIn = settings.get("stands_in") == 1;
    reclaims = settings.get("reclaims") == 1;
  }
}
