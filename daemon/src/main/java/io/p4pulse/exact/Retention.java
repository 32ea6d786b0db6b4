package io.p4pulse.exact;

import io.p4pulse.health.Monitor;
import io.p4pulse.measure.WindowClock;
import java.time.Duration;

/**
 * How much of the past the engine keeps.
 *
 * @param clock moves the windows of the tallies
 * @param horizon how far back the history and the lists of connections and servers reach
 */
record Retention(WindowClock clock, Duration horizon, int maxServers) {
  static Retention ofWholeCapture() {
    return new Retention(WindowClock.still(), Monitor.FOREVER, 1 << 16);
  }

  static Retention ofDaemon(WindowClock clock) {
    return new Retention(
        clock, clock.isOfCapture() ? Monitor.FOREVER : Monitor.LIVE_HORIZON, 1 << 14);
  }
}
