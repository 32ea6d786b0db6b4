package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.OptionalLong;

/** Looks for one kind of problem in one prefix, second by second. Times are in nanoseconds. */
@Internal
public interface Detector {
  /** A problem that has shown no sign for this long has ended. */
  long LONGEST_SILENCE = 300 * SteadyClock.SECOND;

  /** A problem that returns within this time is the same problem. */
  long RESUMES_WITHIN = 60 * SteadyClock.SECOND;

  /** Takes each second in which the prefix had traffic, and every second while it has a finding. */
  void judge(Summary second, long now);

  /** When the problem began, if there is one now. */
  OptionalLong openSince();

  /** The evidence for the problem that began at this time. It may have just ended. */
  Evidence evidence(long since);
}
