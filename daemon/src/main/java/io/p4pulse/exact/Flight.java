package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;
import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The unacknowledged segments of one endpoint, in the order of their sequence numbers.
 *
 * <p>New segments join the queue, and most leave it with their ACK. A search moves those that it
 * passes into a sorted map in front of the queue, where holes can be filled quickly in any order.
 */
final class Flight extends SegmentQueue {
  // The segments that a search has passed, keyed by their end. The keys are extended to 64 bits so
  // that they do not wrap. The map is null instead of empty.
  private @Nullable NavigableMap<Long, SentSegment> searched;

  int size() {
    return queued() + (searched == null ? 0 : searched.size());
  }

  boolean isEmpty() {
    return queued() == 0 && searched == null;
  }

  void clear() {
    clearQueue();
    if (searched != null) {
      searched = null;
    }
  }

  int firstEnd() {
    return searched == null ? headEnd() : first().end;
  }

  int firstStart() {
    return searched == null ? headStart() : first().start;
  }

  /** Whether the first segment passed the tap once, and in order. */
  boolean wasFirstSentInOrder() {
    return searched == null || !(first().isAmbiguous || first().wasLate);
  }

  long firstTime() {
    return searched == null ? timeAt(0) : first().time;
  }

  boolean firstHasData() {
    return searched == null ? headHasData() : first().hasData;
  }

  boolean isFirstAmbiguous() {
    return searched != null && first().isAmbiguous;
  }

  void removeFirst() {
    if (searched == null) {
      dequeue();
    } else {
      searched.pollFirstEntry();
      dropMapIfEmpty();
    }
  }

  /** Removes the part of the first segment that lies before this number. */
  void trimFirst(int number) {
    if (searched != null && after(number, first().start)) {
      first().start = number;
    } else if (searched == null && after(number, headStart())) {
      setHeadStart(number);
    }
  }

  /**
   * Returns the first segment that ends after this sequence number. The caller may change the
   * segment, except for its end.
   */
  @Nullable SentSegment firstEndingAfter(int number) {
    while (queued() > 0 && (searched == null || !after(last().end, number))) {
      insert(extractHead());
    }
    Map.Entry<Long, SentSegment> found =
        searched == null ? null : searched.higherEntry(positionOf(number));
    return found == null ? null : found.getValue();
  }

  /** Fills a hole that {@link #firstEndingAfter} has revealed. */
  void insert(SentSegment segment) {
    long position = positionOf(segment.end);
    if (searched == null) {
      searched = new TreeMap<>();
    }
    searched.put(position, segment);
  }

  void removeAllEndingAfter(int number) {
    if (firstEndingAfter(number) != null) {
      requireNonNull(searched).tailMap(positionOf(number), false).clear();
      dropMapIfEmpty();
      clearQueue();
    }
  }

  /** The number of segments at the front that were last sent before this time. */
  int countSentBefore(long time) {
    int count = 0;
    if (searched != null) {
      for (SentSegment segment : searched.values()) {
        if (segment.time >= time) {
          return count;
        }
        count++;
      }
    }
    for (int index = 0; index < queued() && timeAt(index) < time; index++) {
      count++;
    }
    return count;
  }

  /** Replaces the oldest segments by one that covers them all, and that gives no RTT sample. */
  void mergeOldest(int count) {
    if (count > 1) {
      int start = firstStart();
      for (int i = 1; i < count; i++) {
        removeFirst();
      }
      if (searched == null) {
        insert(extractHead());
      }
      first().start = start;
      first().isAmbiguous = true;
    }
  }

  private SentSegment first() {
    return requireNonNull(searched).firstEntry().getValue();
  }

  private SentSegment last() {
    return requireNonNull(searched).lastEntry().getValue();
  }

  private long positionOf(int number) {
    long reference = searched == null ? number : searched.lastKey();
    return reference + (number - (int) reference);
  }

  private void dropMapIfEmpty() {
    searched = requireNonNull(searched).isEmpty() ? null : searched;
  }
}
