package io.p4pulse.measure.finecomb;

/** The first and the last packets that a bank sampled in an interval, in order of arrival. */
final class Stash {
  static final Stash EMPTY = new Stash(new long[0], new long[0], 0);

  private final long[] digests;
  private final long[] times;
  private final int edge;

  /** In a short interval, a packet may be among both the first and the last packets. */
  Stash(long[] digests, long[] times, int substash) {
    this.digests = digests;
    this.times = times;
    edge = Math.min(substash, digests.length);
  }

  int size() {
    return digests.length;
  }

  /** How many entries at each end belong to that end's substash. */
  int edge() {
    return edge;
  }

  long digest(int entry) {
    return digests[entry];
  }

  long time(int entry) {
    return times[entry];
  }
}
