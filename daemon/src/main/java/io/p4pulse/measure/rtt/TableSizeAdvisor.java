package io.p4pulse.measure.rtt;

import com.google.common.math.LongMath;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.Strain;
import io.p4pulse.measure.WindowClock;
import java.time.Duration;
import java.util.List;

/** Decides whether the RTT table is too small or too large for the rate of segments. */
final class TableSizeAdvisor {
  private static final String KEY = "rtt.slots_per_stage";
  private static final long SECOND = Duration.ofSeconds(1).toNanos();
  // The table is reported as too large only after a whole day of traffic has been seen.
  private static final long MIN_OBSERVATION_NANOS = Duration.ofDays(1).toNanos();
  private static final int HEADROOM_FACTOR = 4;
  private static final int OVERSIZE_FACTOR = 8;
  private static final long MIN_SLOTS = 1024;

  private final RttSettings settings;
  private final WindowClock clock;
  private final Strain strain = new Strain();
  private final long start;
  private long since;
  private double segmentsBefore = Double.NaN;
  private double peakRate;

  TableSizeAdvisor(RttSettings settings, WindowClock clock) {
    this.settings = settings;
    this.clock = clock;
    start = clock.nanos();
  }

  /**
   * Takes the running totals of the segments that were recorded, and of those that found no free
   * slot.
   */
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
            MIN_SLOTS,
            LongMath.ceilingPowerOfTwo(
                1 + (long) (HEADROOM_FACTOR * inFlight / settings.stages())));
    if (since - start >= MIN_OBSERVATION_NANOS
        && peakRate > 0
        && settings.slotsPerStage() >= OVERSIZE_FACTOR * enough) {
      return List.of(
          new Sizing(
              KEY,
              false,
              "at the peak rate of "
                  + Math.round(peakRate)
                  + " segments a second, "
                  + enough
                  + " slots per stage would be enough"));
    }
    return strain.verdict(
        KEY, settings.slotsPerStage(), RttSettings.MAX_SLOTS_PER_STAGE, "segments");
  }
}
