package io.p4pulse.softswitch.pipeline;

import com.google.common.primitives.Ints;

/** The twin of latest.p4, with its registers in rtt.p4. */
final class LatestSamples {

  private static final int STOOD_IN = 0;
  private static final int RECLAIMED = 1;

  private final int[] flows;
  private final long[] times;
  private final long[] rtts;
  private final long[] uses;
  private final long[] hidden;
  private final long[] squares;
  private final long[] tally;
  private int slots;
  private boolean standsIn;
  private boolean reclaims;

  LatestSamples(Registers registers, Tables tables) {
    flows = registers.narrowSlots("rtt.latest_flows");
    times = registers.wideSlots("rtt.latest_times");
    rtts = registers.wideSlots("rtt.latest_rtts");
    uses = registers.wideSlots("rtt.latest_uses");
    hidden = registers.wideSlots("rtt.latest_hidden");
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

  void keep(int tag, long sent, long rtt) {
    if (slots != 0) {
      int slot = slotOf(tag);
      flows[slot] = tag;
      times[slot] = sent;
      rtts[slot] = rtt;
      uses[slot] = 1;
      hidden[slot] = 0;
    }
  }

  void forget(int tag) {
    if (slots != 0 && flows[slotOf(tag)] == tag) {
      uses[slotOf(tag)] = 0;
    }
  }

  /** Takes an ACK that the guard refused, and returns for how many the latest RTT now stands in. */
  long due(int tag, Packet ack) {
    int slot = slotOf(tag);
    if (!standsIn || flows[slot] != tag) {
      return 0;
    }
    Registers.add(hidden, slot, ack.hiddenAck ? 1 : 0);
    return uses[slot] != 0 && ack.recovers ? hidden[slot] : 0;
  }

  long rtt(int tag) {
    return rtts[slotOf(tag)];
  }

  void onStoodIn(int tag, int bin) {
    int slot = slotOf(tag);
    long count = hidden[slot];
    hidden[slot] = 0;
    Registers.add(squares, bin, count * (2 * uses[slot] + count - 1));
    Registers.add(uses, slot, count);
    Registers.add(tally, STOOD_IN, count);
  }

  /** Takes a record, and counts it if no ACK will take it any more. */
  boolean reclaim(int tag, long sent) {
    boolean isPassed = tag == 0 || (flows[slotOf(tag)] == tag && sent < times[slotOf(tag)]);
    Registers.add(tally, RECLAIMED, isPassed ? 1 : 0);
    return isPassed;
  }

  private int slotOf(int tag) {
    return (int) ((Integer.toUnsignedLong(tag) * slots) >>> 32);
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(
        settings.get("slots"),
        Ints.min(flows.length, times.length, rtts.length, uses.length, hidden.length));
    slots = (int) settings.get("slots");
    standsIn = settings.get("stands_in") == 1;
    reclaims = settings.get("reclaims") == 1;
  }
}
