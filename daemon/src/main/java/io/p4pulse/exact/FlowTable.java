package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A hash table of flows, in which several flows may have the same addresses and ports. When the
 * table is full, it first removes the flows that have expired, and then grows. At its maximum size,
 * it evicts the flows that have been idle longest.
 */
final class FlowTable<T extends Flow> {
  private static final int INITIAL_CAPACITY = 256;
  private static final int SAMPLE_SIZE = 1024;

  private final int limit;
  private final Consumer<T> onRemoval;
  private final List<T> flows = new ArrayList<>();

  // An open-addressed index. A slot holds the hash of a flow and its position in the list, counted
  // from 1, or 0 if the slot is free. So a search reads only flows that have the right hash.
  private long[] slots = {};
  private int capacity = INITIAL_CAPACITY;
  private long evicted;

  FlowTable(long limit, Consumer<T> onRemoval) {
    this.limit = (int) Math.max(INITIAL_CAPACITY, limit);
    this.onRemoval = onRemoval;
    indexAll();
  }

  int limit() {
    return limit;
  }

  /** The number of unfinished flows that were removed to make room. */
  long evicted() {
    return evicted;
  }

  /** Returns all flows. The caller must not change the list. */
  List<T> all() {
    return flows;
  }

  /**
   * A flow with this hash and the packet's addresses and ports. {@link #findNext} gives the others.
   */
  @Nullable T find(Packet packet, long hash) {
    return search(wrap((int) hash), packet, (int) hash);
  }

  /**
   * Returns the first flow with this hash, without comparing addresses and ports. It is most likely
   * the right one.
   */
  @Nullable T firstWithHash(int hash) {
    return flowAt(nextSlotWith(hash, wrap(hash)));
  }

  @Nullable T findNext(T previous, Packet packet) {
    return search(wrap(previous.slot + 1), packet, previous.hash);
  }

  /** Adds a flow. Any other flow may be removed to make room. */
  void add(T flow, long hash) {
    if (flows.size() == capacity) {
      makeRoom(flow.lastSeen);
    }
    flow.hash = (int) hash;
    flows.add(flow);
    index(flow, flows.size());
  }

  void remove(T flow) {
    int position = (int) slots[flow.slot];
    T last = flows.get(flows.size() - 1);
    flows.set(position - 1, last);
    slots[last.slot] = Hashes.pair(last.hash, position);
    flows.remove(flows.size() - 1);
    free(flow.slot);
    onRemoval.accept(flow);
  }

  void evict(T flow) {
    evicted += flow.isFinished() ? 0 : 1;
    remove(flow);
  }

  private @Nullable T search(int from, Packet packet, int hash) {
    T flow = flowAt(nextSlotWith(hash, from));
    while (flow != null && !flow.hasEndsOf(packet)) {
      flow = flowAt(nextSlotWith(hash, wrap(flow.slot + 1)));
    }
    return flow;
  }

  // This frees at least an eighth of the table, so its cost is spread over that many additions.
  private void makeRoom(long now) {
    removeFromList(flow -> flow.expiresAfter(Math.abs(now - flow.lastSeen)));
    if (flows.size() > capacity - capacity / 3 && capacity < limit) {
      capacity = Math.min(limit, capacity + capacity / 2);
    } else if (isCrowded()) {
      removeFromList(Flow::isFinished);
      if (isCrowded()) {
        long newest = firstQuartileOfLastSeen();
        evicted += removeFromList(flow -> flow.lastSeen <= newest);
      }
    }
    indexAll();
  }

  // Returns the number of flows that were removed. The index is out of date afterwards.
  private int removeFromList(Predicate<T> test) {
    int before = flows.size();
    flows.removeIf(
        flow -> {
          boolean isRemoved = test.test(flow);
          if (isRemoved) {
            onRemoval.accept(flow);
          }
          return isRemoved;
        });
    return before - flows.size();
  }

  private boolean isCrowded() {
    return flows.size() > capacity - capacity / 8;
  }

  private long firstQuartileOfLastSeen() {
    long[] times = new long[SAMPLE_SIZE];
    Arrays.setAll(times, i -> flows.get((int) ((long) i * flows.size() / SAMPLE_SIZE)).lastSeen);
    Arrays.sort(times);
    return times[SAMPLE_SIZE / 4];
  }

  private void indexAll() {
    int length = 4 * Integer.highestOneBit(capacity - 1);
    if (slots.length == length) {
      Arrays.fill(slots, 0);
    } else {
      slots = new long[length];
    }
    for (int i = 0; i < flows.size(); i++) {
      index(flows.get(i), i + 1);
    }
  }

  private void index(T flow, int position) {
    int slot = wrap(flow.hash);
    while (slots[slot] != 0) {
      slot = wrap(slot + 1);
    }
    slots[slot] = Hashes.pair(flow.hash, position);
    flow.slot = slot;
  }

  // Moves later entries into the freed slot, where the gap would otherwise end a search for them.
  private void free(int slot) {
    int gap = slot;
    for (int next = wrap(gap + 1); slots[next] != 0; next = wrap(next + 1)) {
      if (wrap(next - hashAt(next)) >= wrap(next - gap)) {
        slots[gap] = slots[next];
        requireNonNull(flowAt(gap)).slot = gap;
        gap = next;
      }
    }
    slots[gap] = 0;
  }

  // Returns the next free slot if no flow has this hash.
  private int nextSlotWith(int hash, int from) {
    int slot = from;
    while (slots[slot] != 0 && hashAt(slot) != hash) {
      slot = wrap(slot + 1);
    }
    return slot;
  }

  private @Nullable T flowAt(int slot) {
    return slots[slot] == 0 ? null : flows.get((int) slots[slot] - 1);
  }

  private int hashAt(int slot) {
    return (int) (slots[slot] >>> Integer.SIZE);
  }

  private int wrap(int slot) {
    return slot & (slots.length - 1);
  }
}
