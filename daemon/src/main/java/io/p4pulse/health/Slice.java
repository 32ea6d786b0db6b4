package io.p4pulse.health;

import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Selection;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;

/** What happened from one second of the epoch up to another. Its centroids never change. */
@SuppressWarnings("ArrayRecordComponent") // It is never compared, and there are many.
record Slice(
    long start,
    long end,
    long packets,
    long segments,
    long retransmitted,
    long reordered,
    long requests,
    long unanswered,
    long samples,
    float[] rtt) {
  private static final int FINE = 256;

  /** The part of a slice that counts, of the figures that both ends of a packet have. */
  record Shares(double packets, double segments, double samples) {}

  /** A slice of which only a part counts. */
  record Part(Slice slice, Shares shares) {
    static Part whole(Slice slice) {
      return new Part(slice, new Shares(1, 1, 1));
    }
  }

  static Slice sumOfParts(List<Part> parts) {
    Slice all = sum(parts.stream().map(Part::slice).toList());
    Centroids rtt = new Centroids(FINE);
    double packets = 0;
    double segments = 0;
    double samples = 0;
    for (Part part : parts) {
      packets += part.shares.packets * (double) part.slice.packets;
      segments += part.shares.segments * (double) part.slice.segments;
      samples += part.shares.samples * (double) part.slice.samples;
      for (int at = 0; at < part.slice.rtt.length; at += 2) {
        rtt.add(part.slice.rtt[at], (float) part.shares.samples * part.slice.rtt[at + 1]);
      }
    }
    return new Slice(
        all.start,
        all.end,
        Math.round(packets),
        Math.round(segments),
        all.retransmitted,
        all.reordered,
        all.requests,
        all.unanswered,
        Math.round(samples),
        rtt.toArray());
  }

  /** Its RTTs are merged into at most so many centroids. */
  static Slice sum(List<Slice> slices, int centroids) {
    Tally tally = new Tally(centroids);
    long start = Long.MAX_VALUE;
    long end = 0;
    for (Slice slice : slices) {
      tally.add(slice);
      start = Math.min(start, slice.start);
      end = Math.max(end, slice.end);
    }
    return tally.slice(start, end);
  }

  static Slice sum(List<Slice> slices) {
    return sum(slices, FINE);
  }

  /** Whether at least half of it lies after this second. */
  boolean isAfter(double second) {
    return start + end >= 2 * second;
  }

  /** What it is ranked by; -1 if it has no such figure. */
  double figure(Selection.Sort sort) {
    return switch (sort) {
      case RTT -> samples == 0 ? -1 : rounded(centroids().quantile(0.5));
      case PACKETS -> (double) packets;
      case RETRANSMITTED -> (double) retransmitted;
      case REORDERED -> (double) reordered;
      case UNANSWERED -> (double) unanswered;
    };
  }

  /** Adds its figures to the fields of a row. */
  Document describe(Document row) {
    Centroids centroids = centroids();
    return row.withAll(
        Document.builder()
            .with("rtt_seconds", samples == 0 ? null : rounded(centroids.quantile(0.5)))
            .with("rtt_p95_seconds", samples == 0 ? null : rounded(centroids.quantile(0.95)))
            .with("samples", samples)
            .with("packets", packets)
            .with("segments", segments)
            .with("retransmitted", retransmitted)
            .with("reordered", reordered)
            .with("requests", requests)
            .with("unanswered", unanswered)
            .build());
  }

  /** It has no error bars. */
  Distribution distribution() {
    Paths paths = new Paths();
    for (int at = 0; at < rtt.length; at += 2) {
      paths.add(Math.round(rounded(rtt[at]) * 1e9), rtt[at + 1]);
    }
    return paths.distribution().withSquares(null);
  }

  private Centroids centroids() {
    Centroids centroids = new Centroids(FINE);
    centroids.addAll(rtt);
    return centroids;
  }

  // To the digits that a float has.
  private static double rounded(float seconds) {
    return new BigDecimal(seconds, new MathContext(5)).doubleValue();
  }
}
