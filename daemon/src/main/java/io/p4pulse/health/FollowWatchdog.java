package io.p4pulse.health;

/**
 * Notices that a v1model switch has digests to spare, but follows hardly any new connections.
 *
 * <p>While the switch is over its budget of digests, it keeps lowering the probability of following
 * a new connection. If the digests come from long connections that it already follows, that has no
 * effect, and the probability falls so far that it would take minutes to recover after the load has
 * gone. Slow servers and resets would go unseen for all that time, so the agent resets the
 * probability.
 */
final class FollowWatchdog {
  private static final long PERIOD = 2 * SteadyClock.SECOND;

  // A reset under a higher load would make the switch drop the connections that it is following.
  private static final double MAX_SHARE_OF_BUDGET = 0.6;

  // A switch that is sampling as it should follows a new connection far more often than this.
  private static final int MAX_DIGESTS_PER_CONNECTION = 1000;

  // With fewer SYNs than this, the switch may simply have had no new connections to follow.
  private static final int MIN_UNFOLLOWED_SYNS = 3;

  private final int reportsPerSecond;
  private long periodStart = Long.MIN_VALUE;
  private long digests;
  private long newlyFollowed;
  private long unfollowedSyns;
  private boolean isResetDue;

  FollowWatchdog(int reportsPerSecond) {
    this.reportsPerSecond = reportsPerSecond;
  }

  void onDigest(V1ModelReport report, long time) {
    if (time >= periodStart + PERIOD) {
      double budget =
          reportsPerSecond * ((double) time - (double) periodStart) / SteadyClock.SECOND;
      isResetDue =
          (double) digests < MAX_SHARE_OF_BUDGET * budget
              && newlyFollowed * MAX_DIGESTS_PER_CONNECTION < digests
              && unfollowedSyns >= MIN_UNFOLLOWED_SYNS;
      periodStart = time;
      digests = 0;
      newlyFollowed = 0;
      unfollowedSyns = 0;
    }
    digests++;
    if (report.step() == V1ModelReport.FIRST) {
      newlyFollowed++;
    } else if (report.step() == 0 && report.requests() != 0 && !report.isDns()) {
      unfollowedSyns++;
    }
  }

  /** Returns true once for each period after which the probability should be reset. */
  boolean takeResetRequest() {
    boolean wasDue = isResetDue;
    isResetDue = false;
    return wasDue;
  }
}
