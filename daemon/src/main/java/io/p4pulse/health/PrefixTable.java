package io.p4pulse.health;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.prefix.PrefixSettings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * The tracked prefixes. When the table is full, a new prefix can only replace one with little
 * recent traffic.
 */
final class PrefixTable {
  private static final int EVICTION_CANDIDATES = 8;

  long evicted;

  /** Packets of prefixes for which there was no room. */
  long refused;

  private final List<Prefix> all = new ArrayList<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final DetectorContext context;
  private final Model model;
  private final long horizon;
  private PrefixSettings settings;
  private @Nullable Prefix[] buckets = new Prefix[64];

  PrefixTable(Model model, DetectorContext context, PrefixSettings settings, long horizon) {
    this.model = model;
    this.context = context;
    this.settings = settings;
    this.horizon = horizon;
  }

  static int hash(long high, long low) {
    long mixed = (high * 0x9e3779b97f4a7c15L + low) * 0xbf58476d1ce4e5b9L;
    return (int) (((mixed ^ mixed >>> 32) * 0x9e3779b97f4a7c15L) >>> 32);
  }

  boolean hasLengthsOf(PrefixSettings others) {
    return settings.ipv4Length() == others.ipv4Length()
        && settings.ipv6Length() == others.ipv6Length();
  }

  /**
   * Applies new settings. The prefixes are kept unless their lengths change, even if they exceed a
   * lower limit.
   */
  void configure(PrefixSettings wanted) {
    if (!hasLengthsOf(wanted)) {
      all.forEach(prefix -> prefix.isEvicted = true);
      all.clear();
      Arrays.fill(buckets, null);
    }
    settings = wanted;
  }

  List<Prefix> all() {
    return all;
  }

  /**
   * Finds or adds the prefix of an address, which was seen in this many packets. Returns null if
   * there is no room for the prefix.
   */
  @Nullable Prefix find(
      long addressHigh, long addressLow, long packets, boolean mayEvict, long second) {
    long high = settings.highOf(addressHigh);
    long low = settings.lowOf(addressHigh, addressLow);
    for (Prefix each = buckets[bucketOf(high, low)]; each != null; each = each.next) {
      if (each.low == low && each.high == high) {
        return each;
      }
    }
    boolean hasRoom = all.size() < settings.maxTracked();
    int place = hasRoom ? all.size() : mayEvict ? placeToEvict(packets, second) : -1;
    if (place < 0) {
      refused += packets;
      return null;
    }
    int length =
        Network.isIpv4(addressHigh, addressLow)
            ? Network.ALL_IPV4.length() + settings.ipv4Length()
            : settings.ipv6Length();
    Prefix added = new Prefix(high, low, length, model.newDetectors(context), horizon);
    context.savedBaselines.takeFor(
        added::network,
        saved -> Arrays.stream(added.detectors).forEach(each -> each.restoreBaseline(saved)));
    return put(place, added);
  }

  private Prefix put(int place, Prefix prefix) {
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

  // Picks the prefix with the least traffic among a few random ones. The more traffic that prefix
  // has, the less likely it is to be evicted. Returns -1 if none is evicted.
  private int placeToEvict(long packets, long second) {
    int lightest = -1;
    long least = Long.MAX_VALUE / 2;
    for (int i = 0; i < EVICTION_CANDIDATES; i++) {
      int place = random.nextInt(all.size());
      Prefix candidate = all.get(place);
      if (!candidate.hasOpenFinding && candidate.weightAt(second) < least) {
        lightest = place;
        least = candidate.weightAt(second);
      }
    }
    return random.nextLong(least + packets) < packets ? lightest : -1;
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
    return hash(high, low) & (buckets.length - 1);
  }
}
