package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** The summaries that one shard has made of one second, or of a part of it. */
@Internal
public final class SecondSummaries {
  private static final int MAX_PREFIXES = 1 << 13;
  private static final int MAX_PACKETS = 1 << 22;
  private static final int MAX_EVENTS = 1 << 15;

  final Summary overall = new Summary(0, 0);
  final List<MonitorEvent> events = new ArrayList<>();

  /** The frequent events whose order does not matter. */
  final List<MonitorEvent> routineEvents = new ArrayList<>();

  long firstTime = Long.MAX_VALUE;
  long lastTime = Long.MIN_VALUE;

  private final Consumer<SecondSummaries> onRelease;

  // The summaries in use come first, and the others wait to be reused.
  private Summary[] summaries = {};
  private int size;

  // An open-addressed table of indexes, each raised by 1 so that 0 marks a free slot.
  private int[] table = new int[8];
  private int packets;

  SecondSummaries(Consumer<SecondSummaries> onRelease) {
    this.onRelease = onRelease;
  }

  public List<Summary> byPrefix() {
    return Arrays.asList(summaries).subList(0, size);
  }

  /** Returns this object to its shard, which will reuse it for a later second. */
  public void release() {
    overall.reset(0, 0);
    events.clear();
    routineEvents.clear();
    firstTime = Long.MAX_VALUE;
    lastTime = Long.MIN_VALUE;
    table = table.length <= 16 * size ? table : new int[8];
    Arrays.fill(table, 0);
    size = 0;
    packets = 0;
    onRelease.accept(this);
  }

  boolean isEmpty() {
    return packets == 0 && events.isEmpty();
  }

  /**
   * Whether the summaries should be handed to the monitor before the second ends, to bound the
   * memory that a flood takes.
   */
  boolean isFull() {
    return size >= MAX_PREFIXES
        || packets >= MAX_PACKETS
        || events.size() + routineEvents.size() >= MAX_EVENTS;
  }

  void onPacket(long time) {
    packets++;
    firstTime = Math.min(firstTime, time);
    lastTime = Math.max(lastTime, time);
  }

  /** Takes the first address of a prefix, and adds a summary for it if there is none. */
  int indexOf(long high, long low) {
    int slot = slotOf(high, low);
    return table[slot] != 0 ? table[slot] - 1 : add(slot, high, low);
  }

  Summary at(int index) {
    return summaries[index];
  }

  private int add(int slot, long high, long low) {
    if (size == summaries.length) {
      summaries = Arrays.copyOf(summaries, size + size / 4 + 2);
      for (int index = size; index < summaries.length; index++) {
        summaries[index] = new Summary(0, 0);
      }
    }
    summaries[size].reset(high, low);
    table[slot] = ++size;
    if (2 * size > table.length) {
      table = new int[4 * table.length];
      for (int index = 0; index < size; index++) {
        table[slotOf(at(index).high, at(index).low)] = index + 1;
      }
    }
    return size - 1;
  }

  private int slotOf(long high, long low) {
    int slot = PrefixTable.hash(high, low) & (table.length - 1);
    while (table[slot] != 0 && !at(table[slot] - 1).isOf(high, low)) {
      slot = (slot + 1) & (table.length - 1);
    }
    return slot;
  }
}
