package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A hash table of flows, in which several may have the same addresses and ports. When it is full it
 * removes those that have expired, then grows, and at its limit evicts those idle for longest.
 */
final class FlowTable<T extends Flow> {
  private static final int SMALLEST_CAPACITY = 256;
  private static final int SAMPLE_SIZE = 1024;

  private final int limit;
  private final Consumer<T> onRemoval;
  private final List<T> flows = new ArrayList<>();
  private @Nullable Flow[] buckets = {};
  private int capacity;
  private long evicted;

  FlowTable(long limit, Consumer<T> onRemoval) {
    this.limit = (int) Math.max(SMALLEST_CAPACITY, limit);
    this.onRemoval = onRemoval;
    growTo(SMALLEST_CAPACITY);
  }

  int limit() {
    return limit;
  }

  /** The number of unfinished flows that were removed to make room. */
  long evicted() {
    return evicted;
  }

  /** The caller must not change the list. */
  List<T> all() {
    return flows;
  }

  /** The first flow with the packet's ends that was added under this hash. */
  @Nullable T find(Packet packet, long hash) {
    return search(firstInBucket(hash), packet, (int) hash);
  }

  /** Most likely the flow with this hash. It reads nothing of the flow itself. */
  @SuppressWarnings("unchecked") // Only flows of the table's type are linked.
  @Nullable T firstInBucket(long hash) {
    return (T) buckets[(int) hash & (buckets.length - 1)];
  }

  @Nullable T findNext(T previous, Packet packet) {
    return search(previous.nextInBucket, packet, previous.hash);
  }

  /** Any other flow may be removed to make room. */
  void add(T flow, long hash) {
    if (flows.size() == capacity) {
      makeRoom(flow.lastSeen);
    }
    flow.hash = (int) hash;
    flow.index = flows.size();
    flows.add(flow);
    link(flow);
  }

  void remove(T flow) {
    unlink(flow);
    T last = flows.remove(flows.size() - 1);
    if (last != flow) {
      last.index = flow.index;
      flows.set(flow.index, last);
    }
    onRemoval.accept(flow);
  }

  void evict(T flow) {
    evicted += flow.isFinished() ? 0 : 1;
    remove(flow);
  }

  @SuppressWarnings("unchecked") // Only flows of the table's type are linked.
  private @Nullable T search(@Nullable Flow first, Packet packet, int hash) {
    Flow flow = first;
    while (flow != null && !(flow.hash == hash && flow.hasEndsOf(packet))) {
      flow = flow.nextInBucket;
    }
    return (T) flow;
  }

  // It frees at least an eighth of the table, so its cost is spread over as many additions.
  private void makeRoom(long now) {
    select(flow -> Math.abs(now - flow.lastSeen) > flow.lifetime()).forEach(this::remove);
    if (flows.size() > capacity - capacity / 3 && capacity < limit) {
      growTo(Math.min(limit, capacity + capacity / 2));
      return;
    }
    if (isCrowded()) {
      select(Flow::isFinished).forEach(this::remove);
    }
    if (isCrowded()) {
      long newest = firstQuartileOfLastSeen();
      select(flow -> flow.lastSeen <= newest).forEach(this::evict);
    }
  }

  private List<T> select(Predicate<T> test) {
    return flows.stream().filter(test).toList();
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

  private void growTo(int newCapacity) {
    capacity = newCapacity;
    buckets = new Flow[4 * Integer.highestOneBit(capacity - 1)];
    flows.forEach(this::link);
  }

  private void link(Flow flow) {
    int bucket = flow.hash & (buckets.length - 1);
    flow.nextInBucket = buckets[bucket];
    buckets[bucket] = flow;
  }

  private void unlink(Flow flow) {
    int bucket = flow.hash & (buckets.length - 1);
    if (buckets[bucket] == flow) {
      buckets[bucket] = flow.nextInBucket;
    } else {
      Flow before = requireNonNull(buckets[bucket]);
      while (before.nextInBucket != flow) {
        before = requireNonNull(before.nextInBucket);
      }
      before.nextInBucket = flow.nextInBucket;
    }
    flow.nextInBucket = null;
  }
}
