package io.p4pulse.health;

import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Counts a prefix's traffic by how many leading address bits the other end has in common with the
 * prefix.
 *
 * <p>A packet is counted at the prefixes of both its ends. When a user asks for a wider prefix that
 * contains both, these counts say which share of each prefix's traffic would otherwise be counted
 * twice.
 */
final class Peers {
  /** In place of the common bits, for traffic that counts for no other prefix. */
  static final int COUNTED_ONCE = -1;

  // The counts for peers with this number of leading bits in common. Most prefixes need no more.
  private int commonBits;
  private long packets;
  private long segments;
  private long samples;

  // A linked list of the counts for other numbers of common bits.
  private @Nullable Peers next;

  void add(int bits, long morePackets, long moreSegments, long moreSamples) {
    Peers row = this;
    while (row.commonBits != bits && !row.isEmpty()) {
      if (row.next == null) {
        row.next = new Peers();
      }
      row = row.next;
    }
    row.commonBits = bits;
    row.packets += morePackets;
    row.segments += moreSegments;
    row.samples += moreSamples;
  }

  void addAll(Peers others) {
    for (Peers row = others; row != null && !row.isEmpty(); row = row.next) {
      add(row.commonBits, row.packets, row.segments, row.samples);
    }
  }

  void clear() {
    for (Peers row = this; row != null; row = row.next) {
      row.packets = 0;
      row.segments = 0;
      row.samples = 0;
    }
  }

  /** The prefix's part of the traffic of a wider prefix of this length. */
  Slice.Shares sharesWithin(int length) {
    return new Slice.Shares(
        share(row -> row.packets, length),
        share(row -> row.segments, length),
        share(row -> row.samples, length));
  }

  private boolean isEmpty() {
    return (packets | segments | samples) == 0;
  }

  // Each of the two ends keeps half of what stays within the wider prefix.
  private double share(ToLongFunction<Peers> count, int length) {
    long all = 0;
    long within = 0;
    for (Peers row = this; row != null; row = row.next) {
      all += count.applyAsLong(row);
      within += row.commonBits >= length ? count.applyAsLong(row) : 0;
    }
    return all == 0 ? 1 : 1 - within / 2.0 / (double) all;
  }
}
