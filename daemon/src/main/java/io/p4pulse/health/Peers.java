package io.p4pulse.health;

import java.util.Arrays;

/**
 * How near in the address space the other ends of a prefix's traffic are.
 *
 * <p>A packet counts for the prefixes of both its ends. When a wider prefix that holds both is
 * asked for, these counts say which share of each prefix's traffic would otherwise be counted
 * twice.
 */
final class Peers {
  /** In place of the common bits, for traffic that counts for no other prefix. */
  static final int COUNTED_ONCE = -1;

  // A row for each number of leading bits that a peer had in common with the prefix.
  private static final int BITS = 0;
  private static final int PACKETS = 1;
  private static final int SEGMENTS = 2;
  private static final int SAMPLES = 3;
  private static final int ROW = 4;

  private long[] rows = {};

  void add(int commonBits, long packets, long segments, long samples) {
    int at = 0;
    while (at < rows.length && rows[at + BITS] != commonBits) {
      at += ROW;
    }
    if (at == rows.length) {
      rows = Arrays.copyOf(rows, at + ROW);
      rows[at + BITS] = commonBits;
    }
    rows[at + PACKETS] += packets;
    rows[at + SEGMENTS] += segments;
    rows[at + SAMPLES] += samples;
  }

  Peers copy() {
    Peers copy = new Peers();
    copy.rows = rows.clone();
    return copy;
  }

  /** The prefix's part of the traffic of a wider prefix of this length. */
  Slice.Shares sharesWithin(int length) {
    return new Slice.Shares(
        share(PACKETS, length), share(SEGMENTS, length), share(SAMPLES, length));
  }

  // Each of the two ends keeps half of what stays within the wider prefix.
  private double share(int column, int length) {
    long all = 0;
    long within = 0;
    for (int at = 0; at < rows.length; at += ROW) {
      all += rows[at + column];
      within += rows[at + BITS] >= length ? rows[at + column] : 0;
    }
    return all == 0 ? 1 : 1 - within / 2.0 / (double) all;
  }
}
