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
 * <p>When the table is full, a new prefix is compared with the lowest-ranked of a few randomly
 * chosen entries, and replaces that entry if it ranks higher. Otherwise it is admitted at random,
 * as in the switch, with a probability that falls as the entry's weight grows. An admitted prefix
 * inherits the weight of the entry that it replaces. A flood of new prefixes therefore replaces
 * entries more and more slowly, and a prefix with a real problem stays until its next report. The
 * counts themselves are never inherited.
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

  /**
   * A prefix that passes {@code isHeavy} ranks above all others, and can be replaced only by
   * another heavy prefix.
   */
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

  /**
   * Whether another tally has the same prefix lengths and window, and its entries fit in this one.
   */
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

  /** Returns the prefixes in the window whose counts pass the test. */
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

  /** The number of the current time slice. */
  public long newestSlice() {
    slide();
    return slice;
  }

  /** The number of the oldest time slice that is still in the window. */
  public long oldestSlice() {
    return newestSlice() - SLICES_PER_WINDOW;
  }

  /** Whether any counts were lost because the table was full. */
  public boolean hasOverflowed() {
    return evicted + refused > 0;
  }

  /** Advises a larger table while the table is full, if any counts have been lost. */
  public List<Sizing> sizing() {
    return entries.size() == settings.maxTracked() && hasOverflowed()
        ? List.of(
            new Sizing(
                "prefixes.max_tracked",
                true,
                "a table of counts by prefix is full, and drops the prefixes with the lowest"
                    + " counts; "
                    + Sizing.raise(
                        settings.maxTracked(),
                        2L * settings.maxTracked(),
                        PrefixSettings.MAX_TRACKED)
                    + ", or set a shorter prefixes.window"))
        : List.of();
  }

  public Document describe() {
    return Document.EMPTY
        .with("tracked_prefixes", entries.size())
        .with("evicted_prefixes", evicted)
        .with("refused_reports", refused);
  }

  /** Returns the metrics of the table itself. Their names start with the given name. */
  public List<Metric> metrics(String name) {
    return List.of(
        Metric.gauge(
            name + "_tracked_prefixes",
            "Prefixes in this measurement's table of counts by prefix, which holds at most"
                + " prefixes.max_tracked.",
            entries.size()),
        Metric.counter(
            name + "_evicted_prefixes",
            "Prefixes that were evicted because this measurement's table of counts by prefix was"
                + " full (see prefixes.max_tracked).",
            (double) evicted),
        Metric.counter(
            name + "_refused_reports",
            "Counts for a new prefix that were dropped because this measurement's table of counts"
                + " by prefix was full (see prefixes.max_tracked).",
            (double) refused));
  }

  private @Nullable Entry admit(Network prefix, Counts counts) {
    Entry entry;
    if (entries.size() < settings.maxTracked()) {
      entry = new Entry(prefix, slice, 0);
      entries.add(entry);
    } else {
      int index = chooseEvictionCandidate();
      Entry candidate = entries.get(index);
      if (!displaces(counts, candidate)) {
        return null;
      }
      evicted++;
      byPrefix.remove(candidate.prefix);
      entry = new Entry(prefix, slice, candidate.weight());
      entries.set(index, entry);
    }
    byPrefix.put(prefix, entry);
    return entry;
  }

  private boolean displaces(Counts newcomer, Entry candidate) {
    if (rank(newcomer) > rank(candidate.total) || candidate.weight() == 0) {
      return true;
    }
    return isHeavy.test(newcomer) == isHeavy.test(candidate.total)
        && random.nextLong(candidate.weight() + newcomer.events()) < newcomer.events();
  }

  private int chooseEvictionCandidate() {
    int lightest = 0;
    long least = Long.MAX_VALUE;
    for (int i = 0; i < CANDIDATES; i++) {
      int index = random.nextInt(entries.size());
      long rank = rank(entries.get(index).total);
      if (rank < least) {
        lightest = index;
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
