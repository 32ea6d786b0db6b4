package io.p4pulse.softswitch.pipeline;

/** The twin of hash.p4. */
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

  /** 32 uniform bits of an id. Each n gives another function. */
  static long draw(long id, int n) {
    return (id * (MIX_FIRST + 2L * n * GOLDEN)) >>> 32;
  }

  static int slot(long id, int n, int size) {
    return (int) ((draw(id, n) * size) >>> 32);
  }

  static int fingerprint(long id) {
    return (int) id | 1;
  }

  /** The twin of PrefixId. */
  static long prefixId(long high, long low, int ipv4HostBits, int ipv6HostBits) {
    int hostBits = high == 0 && low >>> 32 == 0xffff ? ipv4HostBits : ipv6HostBits;
    return mix(
        withoutLowBits(low, hostBits) ^ mix(withoutLowBits(high, Math.max(0, hostBits - 64))));
  }

  private static long withoutLowBits(long word, int bits) {
    return bits >= 64 ? 0 : word >>> bits << bits;
  }
}
