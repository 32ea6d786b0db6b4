package io.p4pulse.softswitch.pipeline;

import java.util.Arrays;

/**
 * Out-of-order segments counted with state for every flow, which no switch has room for. It has no
 * P4 counterpart. It serves Java callers only: {@code analyze} uses the package {@code exact}.
 */
public final class ExactFlows {
  /** Takes the counts of one flow. A flow may come in several parts. */
  @FunctionalInterface
  public interface Sink {
    void add(long senderHigh, long senderLow, long packets, long outOfOrder);
  }

  // An open-addressed table. The words of a slot:
  private static final int FLOW = 0;
  private static final int ORDER = 1;
  private static final int COUNTS = 2;
  private static final int SENDER = 3;
  private static final int WORDS = 5;
  // The counts are the packets, then this bit, then the packets out of order.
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

  /** With more flows than the most given, all are handed over and forgotten. */
  public ExactFlows(int definition, boolean remoteOnly, int maxFlows, Sink sink) {
    this.definition = definition;
    this.remoteOnly = remoteOnly;
    this.maxFlows = maxFlows;
    this.sink = sink;
  }

  /** How many flows fit so many bytes, with room for the table to grow. */
  public static int flowsWithin(long bytes) {
    long slots = Long.highestOneBit(bytes / (WORDS * Long.BYTES * 3 / 2));
    return (int) Math.min(1 << 21, slots) / 4 * 3;
  }

  /** Flows that were dropped for room. Each that went on had one packet without a predecessor. */
  public long forgotten() {
    return forgotten;
  }

  /** Hands over what was counted since the last call. */
  public void flush() {
    for (int at = 0; at < table.length; at += WORDS) {
      handOver(at);
    }
  }

  void apply(Packet packet) {
    if (!Order.concerns(packet) || (remoteOnly && packet.fromLocal)) {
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
      at = open(flow, packet);
    }
    long counts = table[at + COUNTS];
    order.mark = (int) (table[at + ORDER] >>> 32);
    order.highestEnd = (int) table[at + ORDER];
    order.apply(packet, definition, (counts & HAS_PREDECESSOR) != 0);
    table[at + ORDER] = (long) order.mark << 32 | Integer.toUnsignedLong(order.highestEnd);
    table[at + COUNTS] = (counts | HAS_PREDECESSOR) + ONE_PACKET + (order.outOfOrder ? 1 : 0);
    if (table[at + COUNTS] >>> 32 == Integer.MAX_VALUE) {
      handOver(at);
    }
  }

  private int open(long flow, Packet packet) {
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

  private void handOver(int at) {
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
