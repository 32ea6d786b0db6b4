package io.p4pulse.health;

import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The findings that last, and the latest that have ended. */
final class Findings {
  private static final int MOST_ENDED = 4096;

  private record Key(Network prefix, Finding.Kind kind, long since) {}

  private record Open(long since, List<Watch> watches) {}

  long dropped;
  Consumer<Event> sink = event -> {};

  private final Map<Prefix, Map<Finding.Kind, Open>> open = new LinkedHashMap<>();
  private final Map<Key, Finding> ended = new LinkedHashMap<>();

  /** Those with a finding that lasts. */
  Set<Prefix> troubled() {
    return open.keySet();
  }

  /** Call it when the prefix's watches have judged a second. */
  void update(Prefix prefix, long now, long shift) {
    if (!prefix.isTroubled && !prefix.hasOpenWatch()) {
      return;
    }
    Map<Finding.Kind, Open> own =
        open.computeIfAbsent(prefix, unused -> new EnumMap<>(Finding.Kind.class));
    for (Finding.Kind kind : Finding.Kind.values()) {
      List<Watch> watches = prefix.watches(kind);
      OptionalLong since =
          watches.stream().filter(watch -> watch.isOpen).mapToLong(watch -> watch.since).min();
      if (since.isPresent() && !own.containsKey(kind)) {
        Open trouble = new Open(since.getAsLong(), watches);
        own.put(kind, trouble);
        // One that comes back soon is the same finding.
        ended.remove(new Key(prefix.network(), kind, trouble.since));
        announce(finding(prefix, kind, trouble, shift), now);
      } else if (since.isEmpty() && own.containsKey(kind)) {
        end(finding(prefix, kind, own.remove(kind), shift), now);
      }
    }
    prefix.isTroubled = !own.isEmpty();
    if (own.isEmpty()) {
      open.remove(prefix);
    }
  }

  /** For when their prefixes are no longer followed. */
  void endAll(long now, long shift) {
    for (Prefix prefix : List.copyOf(open.keySet())) {
      for (Finding.Kind kind : Finding.Kind.values()) {
        prefix.watches(kind).forEach(watch -> watch.isOpen = false);
      }
      update(prefix, now, shift);
    }
  }

  List<Finding> all(long shift) {
    List<Finding> all = new ArrayList<>(ended.values());
    open.forEach(
        (prefix, own) ->
            own.forEach((kind, trouble) -> all.add(finding(prefix, kind, trouble, shift))));
    all.sort(Finding.ORDER);
    return all;
  }

  private void end(Finding finding, long now) {
    ended.put(new Key(finding.prefix(), finding.kind(), finding.since()), finding);
    if (ended.size() > MOST_ENDED) {
      ended.remove(ended.keySet().iterator().next());
      dropped++;
    }
    announce(finding, now);
  }

  private void announce(Finding finding, long now) {
    sink.accept(
        new Event(
            "finding",
            Instant.ofEpochSecond(0, now - finding.shift()),
            () -> Document.EMPTY.with("finding", finding.describe())));
  }

  private static Finding finding(Prefix prefix, Finding.Kind kind, Open trouble, long shift) {
    List<Watch> watches =
        trouble.watches.stream()
            .filter(watch -> watch.signs() > 0 && watch.until >= trouble.since)
            .toList();
    return new Finding(
        kind,
        prefix.network(),
        trouble.since,
        watches.stream().mapToLong(watch -> watch.until).max().orElse(trouble.since),
        shift,
        watches.stream().anyMatch(watch -> watch.isOpen),
        watches.stream().mapToLong(Watch::signs).sum(),
        watches.stream().map(Watch::summary).collect(Collectors.joining("; ")));
  }
}
