package io.p4pulse.health;

import io.p4pulse.measure.Network;
import java.util.OptionalLong;
import java.util.function.BiConsumer;

/** Looks for one kind of problem in one prefix, second by second. Times are in nanoseconds. */
interface Detector {
  /** A problem that has shown no sign for this long has ended. */
  long LONGEST_SILENCE = 300 * SteadyClock.SECOND;

  /** A problem that returns within this time is the same problem. */
  long RESUMES_WITHIN = 60 * SteadyClock.SECOND;

  /** Takes the signs of its kind, before their second is judged. Only the exact engine has any. */
  default void onSign(Sign sign) {}

  /** Takes the requests or connections of a host that did not have the problem. */
  default void onSuccesses(Host host, long count) {}

  /** Takes a sample of the leg to one host. Returns whether it is part of a problem. */
  default boolean onLeg(MonitorEvent.HostLeg sample) {
    return false;
  }

  /**
   * Gives what it has learned of the normal state of its prefix and of hosts, to outlast a restart.
   */
  default void saveBaselines(Network prefix, BiConsumer<Network, float[]> store) {}

  /** Takes what it gave for its prefix before a restart. */
  default void restoreBaseline(float[] saved) {}

  /** Takes each second in which the prefix had traffic, and every second while it has a finding. */
  void judge(Summary second, long now);

  /** When the problem began, if there is one now. */
  OptionalLong openSince();

  /** The evidence for the problem that began at this time. It may have just ended. */
  Evidence evidence(long since);

  /** When the first of the problems of two detectors began, if either has one now. */
  static OptionalLong earlier(OptionalLong first, OptionalLong second) {
    return first.orElse(Long.MAX_VALUE) <= second.orElse(Long.MAX_VALUE) ? first : second;
  }
}
