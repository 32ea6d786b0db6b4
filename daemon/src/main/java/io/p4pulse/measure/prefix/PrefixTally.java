package io.p4pulse.measure.prefix;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Counts by prefix over a sliding window, for a bounded number of prefixes.
 *
 * <p>When it is full, a newcomer meets the lightest of a few prefixes drawn at random. It wins if
 * it is heavier. Otherwise it draws lots, as in the switch, and inherits the weight that it
 * displaces. So a flood of strangers turns over ever more slowly, and a true offender stays until
 * its next report. The counts themselves are never inherited.
 */
public final class PrefixTally {
  private static final int SLICES_PER_WINDOW = 10;
  private static final int CANDIDATES = 16;

  private final PrefixSettings settings;
  private final WindowClock clock;
  private final Predicate<Counts> isHeavy;
  private final Map<Network, Entry> byPrefix = new HashMap<>();
  private final List<Entry> entries = new ArrayList<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private long slice;
  private long evicted;
  private long refused;

  /** A heavy prefix outweighs all others, and gives way only to another heavy one. */
  public PrefixTally(PrefixSettings settings, WindowClock clock, Predicate<Counts> isHeavy) {
    this.settings = settings;
    this.clock = clock;
    this.isHeavy = isHeavy;
  }

  public void add(BigInteger address, long events, long amount) {
    add(address, new Counts(events, amount, amount));
  }

  public void add(BigInteger address, Counts counts) {
    slide();
    Network prefix = settings.prefixOf(address);
    Entry entry = byPrefix.get(prefix);
    if (entry == null) {
      entry = admit(prefix, counts);
    }
    if (entry == null) {
      refused++;
    } else {
      entry.add(slice, counts);
    }
  }

  /** Whether another tally's counts are of the same prefixes and window, and have room here. */
  public boolean fits(PrefixTally old) {
    return settings.ipv4Length() == old.settings.ipv4Length()
        && settings.ipv6Length() == old.settings.ipv6Length()
        && settings.window().equals(old.settings.window())
        && old.entries.size() <= settings.maxTracked();
  }

  /** Starts with another tally's counts, if they fit. */
  public void takeOver(PrefixTally old) {
    if (fits(old)) {
      entries.addAll(old.entries);
      byPrefix.putAll(old.byPrefix);
      slice = old.slice;
    }
  }

  /** The prefixes in the window whose counts pass a test. */
  public Map<Network, Counts> matching(Predicate<Counts> test) {
    slide();
    Map<Network, Counts> found = new HashMap<>();
    for (Entry entry : entries) {
      if (test.test(entry.total)) {
        found.put(entry.prefix, entry.total);
      }
    }
    return found;
  }

  /** The slice of time that counts go to now. */
  public long newestSlice() {
    slide();
    return slice;
  }

  /** The oldest that is still in the window. */
  public long oldestSlice() {
    return newestSlice() - SLICES_PER_WINDOW;
  }

  /** Whether the bound has cost any counts. */
  public boolean hasOverflowed() {
    return evicted + refused > 0;
  }

  /** Too small while it is full, if that has cost anything. */
  public List<Sizing> sizing() {
    return entries.size() == settings.maxTracked() && hasOverflowed()
        ? List.of(
            new Sizing(
                "prefixes.max_tracked",
                true,
                "a tally is full, and forgets its lightest prefixes; try "
                    + 2 * settings.maxTracked()
                    + ", or a shorter prefixes.window"))
        : List.of();
  }

  public Document describe() {
    return Document.EMPTY
        .with("tracked_prefixes", entries.size())
        .with("evicted_prefixes", evicted)
        .with("refused_reports", refused);
  }

  /** Their names start with the given one. */
  public List<Metric> metrics(String name) {
    return List.of(
        Metric.gauge(name + "_tracked_prefixes", "Prefixes in the tally.", entries.size()),
        Metric.counter(
            name + "_evicted_prefixes",
            "Prefixes that left the full tally to make room.",
            (double) evicted),
        Metric.counter(
            name + "_refused_reports",
            "Reports of a new prefix that the full tally did not admit.",
            (double) refused));
  }

  private @Nullable Entry admit(Network prefix, Counts counts) {
    Entry entry;
    if (entries.size() < settings.maxTracked()) {
      entry = new Entry(prefix, slice, 0);
      entries.add(entry);
    } else {
      int place = lightPlace();
      Entry holder = entries.get(place);
      if (!displaces(counts, holder)) {
        return null;
      }
      evicted++;
      byPrefix.remove(holder.prefix);
      entry = new Entry(prefix, slice, holder.weight());
      entries.set(place, entry);
    }
    byPrefix.put(prefix, entry);
    return entry;
  }

  private boolean displaces(Counts newcomer, Entry holder) {
    if (rank(newcomer) > rank(holder.total) || holder.weight() == 0) {
      return true;
    }
    return isHeavy.test(newcomer) == isHeavy.test(holder.total)
        && random.nextLong(holder.weight() + newcomer.events()) < newcomer.events();
  }

  private int lightPlace() {
    int lightest = 0;
    long least = Long.MAX_VALUE;
    for (int i = 0; i < CANDIDATES; i++) {
      int place = random.nextInt(entries.size());
      long rank = rank(entries.get(place).total);
      if (rank < least) {
        lightest = place;
        least = rank;
      }
    }
    return lightest;
  }

  private long rank(Counts counts) {
    return counts.events() + (isHeavy.test(counts) ? Long.MAX_VALUE / 2 : 0);
  }

  private void slide() {
    long now = clock.nanos() / (settings.window().toNanos() / SLICES_PER_WINDOW);
    if (now != slice) {
      slice = now;
      entries.forEach(entry -> entry.dropBefore(now - SLICES_PER_WINDOW));
      entries.removeIf(Entry::isEmpty);
      byPrefix.values().removeIf(Entry::isEmpty);
    }
  }
}
