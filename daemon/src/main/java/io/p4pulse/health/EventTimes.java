package io.p4pulse.health;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * When the events of one summary happened. Of very many events, it keeps the first and the last of
 * each hundredth of a second, which is enough to tell bursts apart.
 */
final class EventTimes {
  private static final int KEPT_WHOLE = 1024;
  private static final long INTERVAL = SteadyClock.SECOND / 100;

  private record Event(Counter counter, long time) {
    boolean isInIntervalOf(Event other) {
      return counter == other.counter && time / INTERVAL == other.time / INTERVAL;
    }
  }

  private List<Event> events = new ArrayList<>();
  private int limit = KEPT_WHOLE;

  void add(Counter counter, long time) {
    events.add(new Event(counter, time));
    if (events.size() > limit) {
      thin();
    }
  }

  void addAll(EventTimes others) {
    others.events.forEach(event -> add(event.counter, event.time));
  }

  /** Earliest first. */
  long[] of(Counter counter) {
    return events.stream()
        .filter(event -> event.counter == counter)
        .mapToLong(Event::time)
        .sorted()
        .toArray();
  }

  private void thin() {
    events.sort(
        Comparator.comparingInt((Event event) -> event.counter.index)
            .thenComparingLong(Event::time));
    List<Event> kept = new ArrayList<>();
    for (int i = 0; i < events.size(); i++) {
      if (i == 0
          || i == events.size() - 1
          || !events.get(i - 1).isInIntervalOf(events.get(i + 1))) {
        kept.add(events.get(i));
      }
    }
    events = kept;
    limit = Math.max(KEPT_WHOLE, 2 * kept.size());
  }
}
