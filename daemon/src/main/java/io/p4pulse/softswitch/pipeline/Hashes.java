package io.p4pulse.softswitch.pipeline;

/**
 * The hash functions that turn a packet's fields into ids, slot indexes and fingerprints; the twin
 * of hash.p4.
 */
final class Hashes {
  static final long GOLDEN = 0x9e3779b97f4a7c15L;

  private static final long MIX_FIRST = 0xbf58476d1ce4e5b9L;
  static final long MIX_SECOND = 0x94d049bb133111ebL;

  private Hashes() {}

  static long mix(long value) {
    long mixed = (value ^ value >>> 30) * MIX_FIRST;
    mixed = (mixed ^ mixed >>> 27) * MIX_SECOND;
    return mixed ^ mixed >>> 31;
  }

  /**
   * Returns a uniformly distributed 32-bit hash of an id. Each {@code n} selects a different hash
   * function.
   */
  static long draw(long id, int n) {
    return (id * (MIX_FIRST + 2L * n * GOLDEN)) >>> 32;
  }

  static int slot(long id, int n, int size) {
    return (int) ((draw(id, n) * size) >>> 32);
  }

  static int fingerprint(long id) {
    return (int) id | 1;
  }

  /** Returns a hash of the prefix that contains an address; the twin of the PrefixId control. */
  static long prefixId(long high, long low, int ipv4HostBits, int ipv6HostBits) {
    int hostBits = high == 0 && low >>> 32 == 0xffff ? ipv4HostBits : ipv6HostBits;
    return mix(
        withoutLowBits(low, hostBits) ^ mix(withoutLowBits(high, Math.max(0, hostBits - 64))));
  }

  private static long withoutLowBits(long word, int bits) {
    return bits >= 64 ? 0 : word >>> bits << bits;
  }
}
