package io.p4pulse.measure.guard;

import com.google.common.math.LongMath;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.rtt.RttSettings;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * Decides whether the guard table is too small, from the rate at which flows are evicted. Whether
 * the evicting flows are new or returning, this rate indicates the chance that a flow finds no
 * slot, or loses its slot before its ACK arrives.
 */
final class GuardSizeAdvisor {
  private static final long SECOND = Duration.ofSeconds(1).toNanos();
  private static final long PEAK_RETENTION_NANOS = Duration.ofMinutes(5).toNanos();

  // The share of the slots that may be evicted per second before a larger table is advised.
  private static final double MAX_EVICTED_SHARE = 0.1;

  private final int slots;
  private final WindowClock clock;
  private double evictedBefore = Double.NaN;
  private long since;
  private double peakRate;
  private long peakTime;

  GuardSizeAdvisor(int slots, WindowClock clock) {
    this.slots = slots;
    this.clock = clock;
  }

  /** Takes the running total of evicted flows. */
  void update(double evicted) {
    long now = clock.nanos();
    if (now - since < SECOND && !Double.isNaN(evictedBefore)) {
      return;
    }
    double rate = (evicted - evictedBefore) * SECOND / (now - since);
    if (rate >= peakRate || (rate >= 0 && now - peakTime > PEAK_RETENTION_NANOS)) {
      peakRate = rate;
      peakTime = now;
    }
    evictedBefore = evicted;
    since = now;
  }

  List<Sizing> sizing() {
    if (peakRate <= MAX_EVICTED_SHARE * slots) {
      return List.of();
    }
    String advice =
        String.format(
            Locale.ROOT,
            "%.0f flows a second are evicted from the table, so some RTT samples are missed;"
                + " %s, or list fewer local_networks",
            peakRate,
            Sizing.raise(
                slots,
                LongMath.ceilingPowerOfTwo((long) Math.ceil(2 * peakRate / MAX_EVICTED_SHARE)),
                RttSettings.MOST_GUARD_SLOTS));
    return List.of(new Sizing("rtt.guard_slots", true, advice));
  }
}
