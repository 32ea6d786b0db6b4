package io.p4pulse.measure.link;

import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What one capture has shown, and its packets that the other has not shown yet. */
final class LinkEnd {
  // Or a capture whose clock stands still would keep every packet.
  private static final int MOST_RECENT = 1 << 15;

  private final long copyWindow;
  // Both oldest first.
  private final Map<Long, Long> recent = new LinkedHashMap<>();
  private final Set<Passage> waiting = new LinkedHashSet<>();
  private final Map<Long, Passage> latestWaiting = new HashMap<>();
  long first = Long.MAX_VALUE;
  long last = Long.MIN_VALUE;
  long packets;
  long copies;

  /** A negative window takes no packet for a copy. */
  LinkEnd(long copyWindow) {
    this.copyWindow = copyWindow;
  }

  /** Returns false for a copy of a recent packet. */
  boolean observe(Passage passage) {
    first = Math.min(first, passage.nanos());
    last = Math.max(last, passage.nanos());
    Iterator<Long> times = recent.values().iterator();
    while (times.hasNext()
        && (Math.abs(passage.nanos() - times.next()) > copyWindow || recent.size() > MOST_RECENT)) {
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

  /** Of equal packets only the latest can be taken: the earlier were lost, and sent again. */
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

  Passage giveUpOldest() {
    Passage oldest = waiting.iterator().next();
    waiting.remove(oldest);
    latestWaiting.remove(oldest.id(), oldest);
    return oldest;
  }
}
