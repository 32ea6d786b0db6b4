package io.p4pulse.health;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The times of the events in one summary. If there are very many events, only the first and the
 * last of each hundredth of a second are kept, which is enough to tell bursts apart.
 */
final class EventTimes {
  private static final int MAX_UNTHINNED_EVENTS = 1024;
  private static final long INTERVAL = SteadyClock.SECOND / 100;

  private record Event(Counter counter, long time) {
    boolean isInIntervalOf(Event other) {
      return counter == other.counter && time / INTERVAL == other.time / INTERVAL;
    }
  }

  private List<Event> events = new ArrayList<>();
  private int limit = MAX_UNTHINNED_EVENTS;

  void add(Counter counter, long time) {
    events.add(new Event(counter, time));
    if (events.size() > limit) {
      thin();
    }
  }

  void addAll(EventTimes others) {
    others.events.forEach(event -> add(event.counter, event.time));
  }

  /** The times of this counter's events, earliest first. */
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
    limit = Math.max(MAX_UNTHINNED_EVENTS, 2 * kept.size());
  }
}
