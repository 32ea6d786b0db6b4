package io.p4pulse.measure.guard;

import com.google.common.math.LongMath;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.rtt.RttSettings;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * Judges the guard's size by how fast its slots change hands. Whether the flows that take them are
 * new or come back, that is the chance that a flow finds no slot, or loses it before its ACK.
 */
final class Turnover {
  private static final long SECOND = Duration.ofSeconds(1).toNanos();
  private static final long MEMORY = Duration.ofMinutes(5).toNanos();

  // The share of the slots that may change hands in a second.
  private static final double BEARABLE = 0.1;

  private final int slots;
  private final WindowClock clock;
  private double evictedBefore = Double.NaN;
  private long since;
  private double peakRate;
  private long peakTime;

  Turnover(int slots, WindowClock clock) {
    this.slots = slots;
    this.clock = clock;
  }

  /** Takes the running total. */
  void update(double evicted) {
    long now = clock.nanos();
    if (now - since < SECOND && !Double.isNaN(evictedBefore)) {
      return;
    }
    double rate = (evicted - evictedBefore) * SECOND / (now - since);
    if (rate >= peakRate || (rate >= 0 && now - peakTime > MEMORY)) {
      peakRate = rate;
      peakTime = now;
    }
    evictedBefore = evicted;
    since = now;
  }

  List<Sizing> sizing() {
    if (peakRate <= BEARABLE * slots) {
      return List.of();
    }
    String advice =
        String.format(
            Locale.ROOT,
            "%.0f flows a second lose their slot, so some RTT samples are missed; try"
                + " %d, or fewer local_networks",
            peakRate,
            Math.min(
                RttSettings.MOST_GUARD_SLOTS,
                LongMath.ceilingPowerOfTwo((long) Math.ceil(2 * peakRate / BEARABLE))));
    return List.of(new Sizing("rtt.guard_slots", true, advice));
  }
}
