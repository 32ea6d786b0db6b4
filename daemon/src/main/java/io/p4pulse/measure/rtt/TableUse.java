package io.p4pulse.measure.rtt;

import com.google.common.math.LongMath;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.Strain;
import io.p4pulse.measure.WindowClock;
import java.time.Duration;
import java.util.List;

/** Judges the size of the RTT table by the segments that come to it. */
final class TableUse {
  private static final String KEY = "rtt.slots_per_stage";
  private static final long SECOND = Duration.ofSeconds(1).toNanos();
  // A table is called too large only after a whole day's ups and downs.
  private static final long PATIENCE_NANOS = Duration.ofDays(1).toNanos();
  private static final int SPARE = 4;
  private static final int WASTEFUL = 8;
  private static final long FEWEST_SLOTS = 1024;

  private final RttSettings settings;
  private final WindowClock clock;
  private final Strain strain = new Strain();
  private final long start;
  private long since;
  private double segmentsBefore = Double.NaN;
  private double peakRate;

  TableUse(RttSettings settings, WindowClock clock) {
    this.settings = settings;
    this.clock = clock;
    start = clock.nanos();
  }

  /** Takes running totals. */
  void update(double recorded, double withoutRoom) {
    double segments = recorded + withoutRoom;
    strain.update(segments, withoutRoom);
    long now = clock.nanos();
    if (now - since >= SECOND) {
      double rate = (segments - segmentsBefore) * SECOND / (now - since);
      peakRate = rate > peakRate ? rate : peakRate;
      segmentsBefore = segments;
      since = now;
    }
  }

  List<Sizing> sizing() {
    double inFlight = peakRate * settings.expiry().toNanos() / SECOND;
    long enough =
        Math.max(
            FEWEST_SLOTS,
            LongMath.ceilingPowerOfTwo(1 + (long) (SPARE * inFlight / settings.stages())));
    if (since - start >= PATIENCE_NANOS
        && peakRate > 0
        && settings.slotsPerStage() >= WASTEFUL * enough) {
      return List.of(
          new Sizing(
              KEY,
              false,
              "at the peak of "
                  + Math.round(peakRate)
                  + " segments a second, "
                  + enough
                  + " would do"));
    }
    return strain.verdict(KEY, settings.slotsPerStage(), "segments");
  }
}
