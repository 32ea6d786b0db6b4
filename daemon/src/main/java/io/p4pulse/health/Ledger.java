package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.group.LocalSlaCounts;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Where a {@link Recorder} writes: the summaries of a shard, or the monitor's own. */
@Internal
public abstract class Ledger {
  /** The network RTTs that its recorders have counted. */
  final PathHistogram paths = new PathHistogram();

  private boolean hasReportedBothDirections;

  Ledger() {}

  /**
   * Takes a packet's time, the summaries of its two prefixes, and the counts and the ends of its
   * connection.
   */
  public final Recorder recorderFor(
      long time,
      Summary source,
      Summary destination,
      ConnectionCounts connection,
      Supplier<ConnectionEnds> ends) {
    return new Recorder(this, time, source, destination, connection, ends);
  }

  /** The answer to a SYN or to a DNS query; see {@link Recorder#onRequest}. */
  public final void onAnswer(long time, long key, boolean isDns) {
    submit(new MonitorEvent.Answer(time, key, isDns));
  }

  final void onBothDirections(long time) {
    if (!hasReportedBothDirections) {
      hasReportedBothDirections = true;
      submit(new MonitorEvent.BothDirectionsSeen(time));
    }
  }

  /**
   * Offers a connection as an example for a finding. A switch's sampled packets give no signs,
   * which would otherwise supply the examples.
   */
  void onExample(Summary end, FindingKind kind, Supplier<ConnectionEnds> ends, long time) {}

  /**
   * The sink for the network RTTs of both ends. It is null unless a switch has local groups with an
   * SLA.
   */
  abstract LocalSlaCounts.@Nullable Sink slas();

  /** The summary of all traffic. */
  abstract Summary overall();

  /** Takes an event that only the monitor can judge. */
  abstract void submit(MonitorEvent event);

  /** Like {@link #submit}, for a frequent event whose order does not matter. */
  void submitRoutine(MonitorEvent event) {
    submit(event);
  }
}
