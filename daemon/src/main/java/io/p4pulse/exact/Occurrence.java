package io.p4pulse.exact;

import io.p4pulse.health.Blame;
import io.p4pulse.health.FindingKind;
import io.p4pulse.health.MtuRule;
import io.p4pulse.health.Recorder;
import io.p4pulse.health.Sign;
import io.p4pulse.health.StallRule;
import io.p4pulse.health.SteadyClock;

/**
 * A problem of one connection that lasts for some time, such as a stall. It reports a sign when the
 * problem begins, while it continues, and when it ends.
 */
final class Occurrence {
  private final ShardContext context;
  private final Connection connection;
  private final Endpoint where;
  private final FindingKind kind;
  private final Blame blame;
  private final long since;
  private long reportedAt;

  /** The problem lies at one end of the connection, or on the way to it. */
  Occurrence(
      ShardContext context,
      Connection connection,
      Endpoint where,
      FindingKind kind,
      Blame blame,
      long since) {
    this.context = context;
    this.connection = connection;
    this.where = where;
    this.kind = kind;
    this.blame = blame;
    this.since = since;
  }

  /**
   * Reports the start. The size is that of the segment that does not get through, or 0 if size
   * plays no part.
   */
  Occurrence begin(long now, int size) {
    report(signAt(now).ongoing().withBytes(size), now);
    return this;
  }

  /** Reports that the problem continues, at most once a second. */
  void reportOngoing(long now) {
    if (now - reportedAt >= SteadyClock.SECOND) {
      report(signAt(now).continuing(reportedAt, false), now);
    }
  }

  void end(long now) {
    report(signAt(now).continuing(reportedAt, true), now);
  }

  private Sign signAt(long now) {
    return new Sign(kind, connection.hostOf(where), now).since(since).blaming(blame);
  }

  private void report(Sign sign, long now) {
    reportedAt = now;
    Recorder recorder = context.recorderFor(connection, where, now);
    recorder.onSign(sign);
    if (kind == StallRule.KIND) {
      // An outage may hit a few connections just as they send their first large segment, which
      // looks like an MTU problem. So each ordinary stall counts as evidence against an MTU
      // problem.
      recorder.onSuccesses(MtuRule.KIND, connection.hostOf(where), 1);
    }
  }
}
