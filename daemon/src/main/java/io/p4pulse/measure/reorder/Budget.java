package io.p4pulse.measure.reorder;

import java.time.Duration;
import java.util.Locale;

/** Keeps the reports within a rate, by making records last longer. */
final class Budget {
  static final int LONGEST_STRETCH = 1024;

  private static final long SHORTEST_NANOS = Duration.ofSeconds(1).toNanos();
  // Of the budget: halving the stretch may double the reports, which must then still fit.
  private static final double AMPLE = 0.25;
  private static final int AMPLE_READINGS = 10;

  private final long reportsPerSecond;
  private long since = -1;
  private long reportsBefore;
  private int ampleReadings;
  private double rate;

  /** 0 is no limit. */
  Budget(long reportsPerSecond) {
    this.reportsPerSecond = reportsPerSecond;
  }

  /** Takes the running total of reports, and returns the stretch to use: a power of two. */
  int next(int stretch, long reports, long nanos) {
    boolean isFirst = since < 0 || reports < reportsBefore;
    if (reportsPerSecond == 0 || (!isFirst && nanos - since < SHORTEST_NANOS)) {
      return stretch;
    }
    rate = isFirst ? 0 : (reports - reportsBefore) * 1e9 / (nanos - since);
    since = nanos;
    reportsBefore = reports;
    ampleReadings = rate < AMPLE * reportsPerSecond ? ampleReadings + 1 : 0;
    if (ampleReadings == AMPLE_READINGS) {
      ampleReadings = 0;
      return Math.max(1, stretch / 2);
    }
    return isExceeded() ? Math.min(LONGEST_STRETCH, 2 * stretch) : stretch;
  }

  boolean isExceeded() {
    return reportsPerSecond > 0 && rate > reportsPerSecond;
  }

  String reason() {
    return String.format(
        Locale.ROOT, "%.0f reports a second, against a budget of %d", rate, reportsPerSecond);
  }
}
