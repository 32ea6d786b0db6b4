package io.p4pulse.lab;

import java.util.Random;
import java.util.SplittableRandom;

/** One direction of the path of a scenario. It decides when each packet arrives, if it does. */
final class Link {
  static final long DROP = -1;

  private static final long MILLISECOND = 1_000_000;
  private static final long ONE_WAY_DELAY = 20 * MILLISECOND;
  private static final long RAISED_DELAY = 60 * MILLISECOND;
  private static final long OVERTAKING_DELAY = 4 * MILLISECOND;
  private static final long LONGEST_QUEUE = 300 * MILLISECOND;
  private static final long OUTAGE = 6000 * MILLISECOND;
  private static final double FAULTY_SHARE = 0.05;
  private static final int BLACK_HOLE_MTU = 1400;
  private static final long FAST_NANOS_PER_BYTE = 160;
  private static final long SLOW_NANOS_PER_BYTE = 5000;

  private final Scenario scenario;
  private final boolean carriesData;
  private final Random random;
  private long busyUntil;

  Link(Scenario scenario, boolean isTowardsServer) {
    this.scenario = scenario;
    carriesData = isTowardsServer == (scenario.traffic() == Scenario.Traffic.UPLOAD);
    random =
        new Random(
            new SplittableRandom(2L * scenario.subnet() + (isTowardsServer ? 1 : 0)).nextLong());
  }

  /** Times are in nanoseconds from the start of the run. */
  long arrivalOf(int length, long now) {
    long sinceOnset = now - Scenario.ONSET.toNanos();
    Scenario.Fault fault = sinceOnset < 0 ? Scenario.Fault.NONE : scenario.fault();
    boolean isHit = random.nextDouble() < FAULTY_SHARE;
    // The download meets its bottleneck from the start, so it has no baseline without a queue.
    boolean isNarrow =
        carriesData
            && scenario.fault() == Scenario.Fault.QUEUEING
            && !scenario.hasCrossTraffic()
            && (sinceOnset >= 0 || scenario.traffic() == Scenario.Traffic.DOWNLOAD);
    if (busyUntil - now > LONGEST_QUEUE
        || (fault == Scenario.Fault.LOSS && isHit)
        || (fault == Scenario.Fault.STALL && sinceOnset < OUTAGE)
        || (fault == Scenario.Fault.MTU && length > BLACK_HOLE_MTU)) {
      return DROP;
    }
    busyUntil =
        Math.max(busyUntil, now) + length * (isNarrow ? SLOW_NANOS_PER_BYTE : FAST_NANOS_PER_BYTE);
    long delay = fault == Scenario.Fault.DELAY_RISE ? RAISED_DELAY : ONE_WAY_DELAY;
    if (carriesData && fault == Scenario.Fault.REORDERING && isHit) {
      delay += OVERTAKING_DELAY;
    } else if (carriesData && fault == Scenario.Fault.QUEUEING && scenario.hasCrossTraffic()) {
      delay += Math.min(sinceOnset / 10, 2 * LONGEST_QUEUE / 3);
    }
    return busyUntil + delay;
  }
}
