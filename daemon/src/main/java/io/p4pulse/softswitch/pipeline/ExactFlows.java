package io.p4pulse.softswitch.pipeline;

import java.util.Arrays;

/**
 * Counts out-of-order segments exactly, by keeping state for every flow. A switch has too little
 * memory for that, so this class has no P4 counterpart. It exists only for callers of the Java API:
 * {@code analyze} uses the package {@code exact} instead.
 */
public final class ExactFlows {
  /** Receives the counts of one flow. The counts of a flow may be split over several calls. */
  @FunctionalInterface
  public interface Sink {
    void add(long senderHigh, long senderLow, long packets, long outOfOrder);
  }

  // The flows are in a hash table with open addressing. These are the offsets of the words in a
  // slot.
  private static final int FLOW = 0;
  private static final int ORDER = 1;
  private static final int COUNTS = 2;
  private static final int SENDER = 3;
  private static final int WORDS = 5;
  // The COUNTS word holds, from the top: the number of packets, the HAS_PREDECESSOR bit, and the
  // number of out-of-order packets.
  private static final long HAS_PREDECESSOR = 1L << 31;
  private static final long ONE_PACKET = 1L << 32;

  private final Order order = new Order();
  private final int definition;
  private final boolean remoteOnly;
  private final int maxFlows;
  private final Sink sink;
  private long[] table = new long[1024 * WORDS];
  private int flows;
  private long forgotten;

  /**
   * Creates an empty table. When a new flow would exceed {@code maxFlows}, the counts of all flows
   * are passed to the sink and the table is cleared.
   */
  public ExactFlows(int definition, boolean remoteOnly, int maxFlows, Sink sink) {
    this.definition = definition;
    this.remoteOnly = remoteOnly;
    this.maxFlows = maxFlows;
    this.sink = sink;
  }

  /**
   * Returns how many flows fit in the given memory, allowing for the extra memory that the table
   * needs while it grows.
   */
  public static int flowsWithin(long bytes) {
    long slots = Long.highestOneBit(bytes / (WORDS * Long.BYTES * 3 / 2));
    return (int) Math.min(1 << 21, slots) / 4 * 3;
  }

  /**
   * Returns the number of flows that were evicted because the table was full. If such a flow
   * continued, its next packet could not be compared with the packet before.
   */
  public long forgotten() {
    return forgotten;
  }

  /** Passes the counts since the last call to the sink. */
  public void flush() {
    for (int at = 0; at < table.length; at += WORDS) {
      flushSlot(at);
    }
  }

  void apply(Packet packet) {
    if (!Order.isRelevant(packet) || (remoteOnly && packet.fromLocal)) {
      return;
    }
    long flow = packet.forward == 0 ? 1 : packet.forward;
    int at = find(flow);
    if (packet.hasAny(Packet.SYN)) {
      table[at + COUNTS] &= ~HAS_PREDECESSOR;
    }
    if (packet.payloadLength == 0) {
      return;
    }
    if (table[at + FLOW] == 0) {
      at = insert(flow, packet);
    }
    long counts = table[at + COUNTS];
    order.mark = (int) (table[at + ORDER] >>> 32);
    order.highestEnd = (int) table[at + ORDER];
    order.apply(packet, definition, (counts & HAS_PREDECESSOR) != 0);
    table[at + ORDER] = (long) order.mark << 32 | Integer.toUnsignedLong(order.highestEnd);
    table[at + COUNTS] = (counts | HAS_PREDECESSOR) + ONE_PACKET + (order.outOfOrder ? 1 : 0);
    if (table[at + COUNTS] >>> 32 == Integer.MAX_VALUE) {
      flushSlot(at);
    }
  }

  private int insert(long flow, Packet packet) {
    if (flows == maxFlows) {
      flush();
      Arrays.fill(table, 0);
      forgotten += flows;
      flows = 0;
    } else if (flows == table.length / WORDS / 4 * 3) {
      grow();
    }
    flows++;
    int at = find(flow);
    table[at + FLOW] = flow;
    table[at + SENDER] = packet.sourceHigh;
    table[at + SENDER + 1] = packet.sourceLow;
    return at;
  }

  private int find(long flow) {
    int at = Hashes.slot(flow, 0, table.length / WORDS) * WORDS;
    while (table[at + FLOW] != flow && table[at + FLOW] != 0) {
      at = at + WORDS == table.length ? 0 : at + WORDS;
    }
    return at;
  }

  private void grow() {
    long[] old = table;
    table = new long[2 * old.length];
    for (int at = 0; at < old.length; at += WORDS) {
      if (old[at + FLOW] != 0) {
        System.arraycopy(old, at, table, find(old[at + FLOW]), WORDS);
      }
    }
  }

  private void flushSlot(int at) {
    long counts = table[at + COUNTS];
    if (counts >= ONE_PACKET) {
      sink.add(
          table[at + SENDER],
          table[at + SENDER + 1],
          counts >>> 32,
          counts & (HAS_PREDECESSOR - 1));
      table[at + COUNTS] = counts & HAS_PREDECESSOR;
    }
  }
}
