package io.p4pulse.health;

import io.p4pulse.measure.Network;
import java.util.OptionalLong;
import java.util.function.BiConsumer;

/** Looks for one kind of problem in one prefix, second by second. Times are in nanoseconds. */
interface Detector {
  /** A problem that has shown no sign for this long has ended. */
  long MAX_SILENCE = 300 * SteadyClock.SECOND;

  /** A problem that returns within this time is the same problem. */
  long RESUMES_WITHIN = 60 * SteadyClock.SECOND;

  /** Takes a sign of this detector's kind, before the sign's second is judged. */
  default void onSign(Sign sign) {}

  /** Takes the number of requests or connections of a host that did not have the problem. */
  default void onSuccesses(Host host, long count) {}

  /** Takes a sample of the leg to one host. Returns whether it is part of a problem. */
  default boolean onLeg(MonitorEvent.HostLeg sample) {
    return false;
  }

  /**
   * Passes the baselines of the prefix and of its hosts to the store, so that they survive a
   * restart.
   */
  default void saveBaselines(Network prefix, BiConsumer<Network, float[]> store) {}

  /** Restores the baseline that {@link #saveBaselines} stored for the prefix before a restart. */
  default void restoreBaseline(float[] saved) {}

  /**
   * Judges one second. It is called for each second in which the prefix had traffic, and for every
   * second while the prefix has a finding.
   */
  void judge(Summary second, long now);

  /** When the problem began, if there is one now. */
  OptionalLong openSince();

  /** The evidence for the problem that began at this time. It may have just ended. */
  Evidence evidence(long since);

  /** The earlier of two start times, either of which may be empty. */
  static OptionalLong earlier(OptionalLong first, OptionalLong second) {
    return first.orElse(Long.MAX_VALUE) <= second.orElse(Long.MAX_VALUE) ? first : second;
  }
}
