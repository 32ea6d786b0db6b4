package io.p4pulse.measure.reorder;

import java.time.Duration;
import java.util.Locale;

/**
 * Keeps the switch's reports within {@code reordering.reports_per_second}. It chooses the stretch:
 * the factor by which records last longer or, when the sketch is in use, by which fewer flows are
 * tracked.
 */
final class ReportRateLimiter {
  static final int MAX_STRETCH = 1024;

  private static final long MIN_INTERVAL_NANOS = Duration.ofSeconds(1).toNanos();
  // The stretch is halved only while the rate stays below this share of the limit. Halving may
  // double the reports, which must then still be within the limit.
  private static final double LOW_RATE_SHARE = 0.25;
  private static final int LOW_READINGS_TO_HALVE = 10;

  private final long reportsPerSecond;
  private long since = -1;
  private long reportsBefore;
  private int lowReadings;
  private double rate;

  /** A rate of 0 means no limit. */
  ReportRateLimiter(long reportsPerSecond) {
    this.reportsPerSecond = reportsPerSecond;
  }

  /**
   * Takes the running total of reports, and returns the stretch to use, which is a power of two.
   */
  int next(int stretch, long reports, long nanos) {
    boolean isFirst = since < 0 || reports < reportsBefore;
    if (reportsPerSecond == 0 || (!isFirst && nanos - since < MIN_INTERVAL_NANOS)) {
      return stretch;
    }
    rate = isFirst ? 0 : (reports - reportsBefore) * 1e9 / (nanos - since);
    since = nanos;
    reportsBefore = reports;
    lowReadings = rate < LOW_RATE_SHARE * reportsPerSecond ? lowReadings + 1 : 0;
    if (lowReadings == LOW_READINGS_TO_HALVE) {
      lowReadings = 0;
      return Math.max(1, stretch / 2);
    }
    return isExceeded() ? Math.min(MAX_STRETCH, 2 * stretch) : stretch;
  }

  boolean isExceeded() {
    return reportsPerSecond > 0 && rate > reportsPerSecond;
  }

  String reason() {
    return String.format(
        Locale.ROOT, "%.0f reports a second, with a limit of %d", rate, reportsPerSecond);
  }
}
