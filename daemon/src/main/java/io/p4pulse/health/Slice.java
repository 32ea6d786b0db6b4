package io.p4pulse.health;

import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * The counts and the RTTs of one time range of a history. Its start and end are seconds since 1970.
 * A slice is immutable.
 */
final class Slice extends Counts {
  private static final int FINE_CENTROIDS = 256;

  /** The share of a slice that counts, of the figures that both ends of a packet have. */
  record Shares(double packets, double segments, double samples) {}

  /** A slice of which only a share counts. */
  record Part(Slice slice, Shares shares) {
    static Part whole(Slice slice) {
      return new Part(slice, new Shares(1, 1, 1));
    }
  }

  final long start;
  final long end;
  private final float[] rtt;

  /** The RTTs are as {@link Centroids#toArray} gives them. */
  Slice(long start, long end, Counts counts, float[] rtt) {
    this.start = start;
    this.end = end;
    this.rtt = rtt;
    addAll(counts);
  }

  /** Adds up slices. Their RTTs are merged into at most this many centroids. */
  static Slice sum(List<Slice> slices, int centroids) {
    Counts counts = new Counts();
    Centroids rtt = new Centroids(centroids);
    long start = Long.MAX_VALUE;
    long end = 0;
    for (Slice slice : slices) {
      counts.addAll(slice);
      rtt.addAll(slice.rtt);
      start = Math.min(start, slice.start);
      end = Math.max(end, slice.end);
    }
    return new Slice(start, end, counts, rtt.toArray());
  }

  static Slice sum(List<Slice> slices) {
    return sum(slices, FINE_CENTROIDS);
  }

  static Slice sumOfParts(List<Part> parts) {
    Slice sum = sum(parts.stream().map(Slice::withWeightedRtts).toList());
    sum.reduce(Counter.PACKETS, parts, Shares::packets);
    sum.reduce(Counter.SEGMENTS, parts, Shares::segments);
    sum.reduce(Counter.SAMPLES, parts, Shares::samples);
    return sum;
  }

  /** Whether at least half of the slice lies after this second. */
  boolean isAfter(double second) {
    return start + end >= 2 * second;
  }

  /** The median RTT in seconds, or -1 if there is no sample. */
  double medianRtt() {
    return rtt.length == 0 ? -1 : rounded(centroids().quantile(0.5));
  }

  /** Adds its RTT and these counters to a row. */
  Document describeIn(Document.Builder row, List<Counter> counters) {
    if (rtt.length > 0) {
      Centroids centroids = centroids();
      row.with("rtt_seconds", rounded(centroids.quantile(0.5)))
          .with("rtt_p95_seconds", rounded(centroids.quantile(0.95)));
    }
    return describe(counters, row).with("loss_share", lossShare()).build();
  }

  /** For the history on disk, which keeps the median and the p95 of the RTT. */
  StoredPoint toPoint(@Nullable Network prefix, long shift) {
    Centroids centroids = centroids();
    long seconds = shift / SteadyClock.SECOND;
    return new StoredPoint(
        prefix,
        start - seconds,
        end - seconds,
        centroids.quantile(0.5),
        centroids.quantile(0.95),
        this);
  }

  static Slice of(StoredPoint point, long shift) {
    float samples = (float) point.counts().get(Counter.SAMPLES);
    float[] rtt =
        point.rtt() == 0 || samples == 0
            ? new float[0]
            : new float[] {point.rtt(), 0.9f * samples, point.rttP95(), 0.1f * samples};
    long seconds = shift / SteadyClock.SECOND;
    return new Slice(point.start() + seconds, point.end() + seconds, point.counts(), rtt);
  }

  // The share of loss in the direction with more loss, as in a finding. Traffic within the local
  // side has no directions, so its share of retransmissions is used.
  private @Nullable Double lossShare() {
    double towards = share(Counter.LOST_TOWARDS, Counter.SEGMENTS_TOWARDS);
    double from = share(Counter.LOST_FROM, Counter.SEGMENTS_FROM);
    double share =
        towards < 0 && from < 0
            ? share(Counter.RETRANSMITTED, Counter.SEGMENTS)
            : Math.max(towards, from);
    return share < 0 ? null : rounded((float) share);
  }

  private double share(Counter part, Counter whole) {
    return get(whole) == 0 ? -1 : Math.min(1, (double) get(part) / (double) get(whole));
  }

  /** The distribution of the RTT, without confidence intervals. */
  Distribution distribution() {
    PathHistogram paths = new PathHistogram();
    for (int at = 0; at < rtt.length; at += 2) {
      paths.add(Math.round(rounded(rtt[at]) * 1e9), rtt[at + 1]);
    }
    return paths.distribution().withSquares(null);
  }

  private static Slice withWeightedRtts(Part part) {
    float[] weighted = part.slice.rtt.clone();
    for (int at = 1; at < weighted.length; at += 2) {
      weighted[at] *= (float) part.shares.samples;
    }
    return new Slice(part.slice.start, part.slice.end, part.slice, weighted);
  }

  private void reduce(Counter counter, List<Part> parts, ToDoubleFunction<Shares> share) {
    double counted =
        parts.stream()
            .mapToDouble(
                part -> share.applyAsDouble(part.shares) * (double) part.slice.get(counter))
            .sum();
    add(counter, Math.round(counted) - get(counter));
  }

  private Centroids centroids() {
    Centroids centroids = new Centroids(FINE_CENTROIDS);
    centroids.addAll(rtt);
    return centroids;
  }

  // Rounds to the precision of a float.
  private static double rounded(float seconds) {
    return new BigDecimal(seconds, new MathContext(5)).doubleValue();
  }
}
