package io.p4pulse.measure.rodic;

import io.p4pulse.snapshot.Document;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The role of the last switch on a flow's path. It starts each run, and receives the flow's packet
 * count from the switches before it.
 */
final class LastSwitch implements PathSwitch {
  private final Flow flow;
  private final UpstreamClient upstreamClient;
  private final FlowTotals totals = new FlowTotals();
  private long run;
  private long nextRun = newRun();
  private long restarts;
  private Upstream.Reply reply = Upstream.Reply.of(0, Upstream.State.WAITING, null);
  private @Nullable String lastProblem;

  LastSwitch(Flow flow, Upstream upstream) {
    this.flow = flow;
    upstreamClient = new UpstreamClient(flow, upstream);
  }

  @Override
  public void resume(long loaded) {
    if (run != 0 && loaded != run) {
      end("this switch was restarted");
    }
    run = loaded;
  }

  @Override
  public void receiveMessages() {
    upstreamClient.receiveMessages();
    reply = upstreamClient.replyFor(run != 0 ? run : nextRun);
  }

  @Override
  public long decide(Reading reading, long nanos) {
    if (run == 0 && reply.state() == Upstream.State.READY) {
      run = nextRun;
      nextRun = newRun();
    } else if (reply.state() == Upstream.State.BROKEN) {
      end(reply.problem());
    } else if (run != 0 && reply.state() == Upstream.State.COUNTING) {
      totals.add(
          flow.position() == 2 ? reply.with(reading.groupLoss()) : reply,
          reading.received(),
          nanos);
    } else {
      totals.unsettle();
    }
    lastProblem = problem() != null ? problem() : lastProblem;
    return run;
  }

  @Override
  public void sendMessages(Reading reading, long nanos) {
    upstreamClient.ask(run != 0 ? run : nextRun, run != 0, run != 0 ? reading.chunk() : 0);
  }

  @Override
  public Document describe() {
    return Document.EMPTY
        .with("state", !isCounting() ? "waiting" : totals.isSettled() ? "settled" : "counting")
        .withAll(totals.describe(1L << flow.hops().get(0).ownBits()))
        // The bound on the shortfall holds only for a path of one hop, whose chunk counts packets.
        .with(
            "shortfall_per_lost_packet",
            flow.hops().size() == 1 ? flow.hops().get(0).shortfallPerLoss() : null)
        .withAll(faults());
  }

  Document faults() {
    return Document.EMPTY
        .with("problem", problem())
        .with("last_problem", lastProblem)
        .with("restarts", restarts);
  }

  boolean hadProblem() {
    return lastProblem != null;
  }

  boolean isCounting() {
    return run != 0 && reply.state() == Upstream.State.COUNTING;
  }

  String name() {
    return flow.name();
  }

  FlowTotals totals() {
    return totals;
  }

  long restarts() {
    return restarts;
  }

  private @Nullable String problem() {
    return totals.isUndercounted()
        ? "more packets arrived than were counted: the path duplicates packets, or loses or"
            + " reorders more packets than the settings in hops tolerate"
        : reply.problem();
  }

  private void end(@Nullable String reason) {
    restarts++;
    lastProblem = reason;
    run = 0;
    nextRun = newRun();
    totals.endRun();
  }

  private static long newRun() {
    return ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);
  }
}
