package io.p4pulse.health;

import io.p4pulse.measure.prefix.PrefixSettings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** The prefixes, up to a limit. A stranger can then take the place only of a light one. */
final class PrefixTable {
  private static final int CANDIDATES = 8;
  private static final int IPV4_START = 96;

  long evicted;
  long refused;

  private final List<Prefix> all = new ArrayList<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final long horizon;
  private PrefixSettings settings;
  private long highMask;
  private long lowMask;
  private long ipv4Mask;
  private @Nullable Prefix[] buckets = new Prefix[64];

  PrefixTable(PrefixSettings settings, long horizon) {
    this.settings = settings;
    this.horizon = horizon;
    configure(settings);
  }

  boolean hasLengthsOf(PrefixSettings others) {
    return settings.ipv4Length() == others.ipv4Length()
        && settings.ipv6Length() == others.ipv6Length();
  }

  /** The prefixes stay if their lengths do, even beyond a lower limit. */
  void configure(PrefixSettings wanted) {
    if (!hasLengthsOf(wanted)) {
      all.forEach(prefix -> prefix.isEvicted = true);
      all.clear();
      Arrays.fill(buckets, null);
    }
    settings = wanted;
    highMask = settings.highOf(-1);
    lowMask = settings.lowOf(-1, -1);
    ipv4Mask = settings.lowOf(0, (1L << 48) - 1);
  }

  List<Prefix> all() {
    return all;
  }

  /** The prefix of an address. Null if there is no room for it. */
  @Nullable Prefix find(long addressHigh, long addressLow, boolean mayEvict, long second) {
    // All ones for IPv4, with no branch on the version.
    long other = addressHigh | ((addressLow >>> 32) ^ 0xffff);
    long ipv4 = ~((other | -other) >> 63);
    long high = addressHigh & highMask;
    long low = addressLow & (lowMask ^ (ipv4 & (lowMask ^ ipv4Mask)));
    for (Prefix each = buckets[bucketOf(high, low)]; each != null; each = each.next) {
      if (((each.low ^ low) | (each.high ^ high)) == 0) {
        return each;
      }
    }
    return admit(
        high,
        low,
        ipv4 != 0 ? IPV4_START + settings.ipv4Length() : settings.ipv6Length(),
        mayEvict,
        second);
  }

  private @Nullable Prefix admit(long high, long low, int length, boolean mayEvict, long second) {
    int place = all.size() < settings.maxTracked() ? all.size() : mayEvict ? victim(second) : -1;
    if (place < 0) {
      refused++;
      return null;
    }
    Prefix prefix = new Prefix(high, low, length, horizon);
    if (place < all.size()) {
      unlink(all.set(place, prefix));
      evicted++;
    } else {
      if (8 * all.size() > buckets.length) {
        buckets = new Prefix[2 * buckets.length];
        all.forEach(this::link);
      }
      all.add(prefix);
    }
    link(prefix);
    return prefix;
  }

  // The lightest of a few gives way, with one chance in its weight plus 1.
  private int victim(long second) {
    int lightest = -1;
    long least = Long.MAX_VALUE - 1;
    for (int i = 0; i < CANDIDATES; i++) {
      int place = random.nextInt(all.size());
      Prefix candidate = all.get(place);
      if (!candidate.isTroubled && candidate.weightAt(second) < least) {
        lightest = place;
        least = candidate.weightAt(second);
      }
    }
    return random.nextLong(least + 1) == 0 ? lightest : -1;
  }

  private void link(Prefix prefix) {
    int bucket = bucketOf(prefix.high, prefix.low);
    prefix.next = buckets[bucket];
    buckets[bucket] = prefix;
  }

  private void unlink(Prefix gone) {
    gone.isEvicted = true;
    int bucket = bucketOf(gone.high, gone.low);
    Prefix each = buckets[bucket];
    buckets[bucket] = null;
    while (each != null) {
      Prefix next = each.next;
      each.next = null;
      if (each != gone) {
        link(each);
      }
      each = next;
    }
  }

  private int bucketOf(long high, long low) {
    long mixed = (high * 0x9e3779b97f4a7c15L + low) * 0xbf58476d1ce4e5b9L;
    return (int) (((mixed ^ mixed >>> 32) * 0x9e3779b97f4a7c15L) >>> 32) & (buckets.length - 1);
  }
}
