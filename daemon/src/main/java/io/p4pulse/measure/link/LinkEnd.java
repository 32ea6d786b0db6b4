package io.p4pulse.measure.link;

import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The state of the capture at one end of a link: its time span, its counts, and the packets that
 * have not yet been seen at the other end.
 */
final class LinkEnd {
  // Without this limit, a capture whose timestamps do not advance would keep every packet in
  // memory.
  private static final int MAX_RECENT_PACKETS = 1 << 15;

  private final long copyWindow;
  // Both collections are ordered oldest first.
  private final Map<Long, Long> recent = new LinkedHashMap<>();
  private final Set<Passage> waiting = new LinkedHashSet<>();
  private final Map<Long, Passage> latestWaiting = new HashMap<>();
  long first = Long.MAX_VALUE;
  long last = Long.MIN_VALUE;
  long packets;
  long copies;

  /** If the window is negative, no packet is treated as a duplicate. */
  LinkEnd(long copyWindow) {
    this.copyWindow = copyWindow;
  }

  /** Records a packet. Returns false if it is a duplicate of a recent packet. */
  boolean observe(Passage passage) {
    first = Math.min(first, passage.nanos());
    last = Math.max(last, passage.nanos());
    Iterator<Long> times = recent.values().iterator();
    while (times.hasNext()
        && (Math.abs(passage.nanos() - times.next()) > copyWindow
            || recent.size() > MAX_RECENT_PACKETS)) {
      times.remove();
    }
    Long earlier = recent.putIfAbsent(passage.id(), passage.nanos());
    boolean isCopy = earlier != null && Math.abs(passage.nanos() - earlier) <= copyWindow;
    copies += isCopy ? 1 : 0;
    packets += isCopy ? 0 : 1;
    return !isCopy;
  }

  void await(Passage passage) {
    waiting.add(passage);
    latestWaiting.put(passage.id(), passage);
  }

  /**
   * Removes and returns the waiting packet with this id. Of several identical packets only the
   * latest can be matched, because the earlier ones were lost and retransmitted.
   */
  @Nullable Passage take(long id) {
    Passage passage = latestWaiting.remove(id);
    if (passage != null) {
      waiting.remove(passage);
    }
    return passage;
  }

  Collection<Passage> waiting() {
    return waiting;
  }

  Passage removeOldest() {
    Passage oldest = waiting.iterator().next();
    waiting.remove(oldest);
    latestWaiting.remove(oldest.id(), oldest);
    return oldest;
  }
}
