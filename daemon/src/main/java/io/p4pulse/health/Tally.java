package io.p4pulse.health;

/** The counts of a slice while they grow. */
final class Tally {
  final Centroids rtt;
  long packets;
  long segments;
  long retransmitted;
  long reordered;
  long requests;
  long unanswered;
  long samples;

  Tally(int centroids) {
    rtt = new Centroids(centroids);
  }

  boolean isEmpty() {
    return (packets | retransmitted | reordered | requests | samples) == 0;
  }

  void add(Slice slice) {
    packets += slice.packets();
    segments += slice.segments();
    retransmitted += slice.retransmitted();
    reordered += slice.reordered();
    requests += slice.requests();
    unanswered += slice.unanswered();
    samples += slice.samples();
    rtt.addAll(slice.rtt());
  }

  Slice slice(long start, long end) {
    return new Slice(
        start,
        end,
        packets,
        segments,
        retransmitted,
        reordered,
        requests,
        unanswered,
        samples,
        rtt.toArray());
  }

  void clear() {
    packets = 0;
    segments = 0;
    retransmitted = 0;
    reordered = 0;
    requests = 0;
    unanswered = 0;
    samples = 0;
    rtt.clear();
  }
}
