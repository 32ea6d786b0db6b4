package io.p4pulse.measure.rodic;

import io.p4pulse.measure.path.Admission;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.snapshot.Document;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The role of any switch on a flow's path but the last. It follows the requests of the next
 * switch's agent.
 */
final class UpstreamSwitch implements PathSwitch {
  private static final long STALE_NANOS = 2 * MAX_TRANSIT_NANOS;

  private record Published(Upstream.Reply reply, long nanos) {}

  private final Flow flow;
  private final Map<String, String> parameters;
  private final @Nullable UpstreamClient upstreamClient;
  // These fields are shared with the threads that receive requests.
  private volatile Upstream.@Nullable Request latestRequest;
  private volatile boolean isMismatched;
  private volatile @Nullable Published published;

  private Upstream.@Nullable Request request;
  private long run;
  private long preparedRun;
  private long drainedAt;
  private Upstream.@Nullable Reply conflictReply;

  UpstreamSwitch(Flow flow, Upstream upstream) {
    this.flow = flow;
    parameters = flow.parametersAt(flow.position());
    upstreamClient = flow.isFirst() ? null : new UpstreamClient(flow, upstream);
  }

  /**
   * Accepts a request, and returns the latest published reply, which answers an earlier request.
   * Any thread may call this.
   */
  Upstream.Reply answer(Upstream.Request asked, Admission admission, long nanos)
      throws PeerException {
    try {
      admission.compare(flow.name(), parameters, asked.parameters());
    } catch (PeerException e) {
      isMismatched = true;
      throw e;
    }
    isMismatched = false;
    latestRequest = asked;
    Published latest = published;
    if (latest == null || nanos - latest.nanos() > STALE_NANOS) {
      return Upstream.Reply.of(
          asked.run(), Upstream.State.WAITING, switchName() + " is not being read by its agent");
    }
    return latest.reply();
  }

  @Override
  public void resume(long loaded) {
    run = loaded;
  }

  @Override
  public void receiveMessages() {
    request = latestRequest;
    if (upstreamClient != null) {
      upstreamClient.receiveMessages();
    }
  }

  @Override
  public long decide(Reading reading, long nanos) {
    if (run != 0 && flow.isFirst() && reading.conflicts() > 0) {
      conflictReply =
          Upstream.Reply.of(
              run,
              Upstream.State.BROKEN,
              "packets enter "
                  + switchName()
                  + " with a DSCP of the form xxxx11, so they are mistaken for packets that p4pulse"
                  + " has marked");
      stop(nanos);
    }
    // Stop marking packets, because a switch with different parameters might not restore their
    // DSCP.
    if (isMismatched) {
      stop(nanos);
    } else if (request != null && request.run() != run) {
      if (!request.isCounting()) {
        stop(nanos);
        preparedRun = request.run();
      } else if (request.run() == preparedRun) {
        run = preparedRun;
        preparedRun = 0;
      }
    }
    return run;
  }

  @Override
  public void sendMessages(Reading reading, long nanos) {
    published = new Published(request == null ? waiting(0) : reply(request, reading, nanos), nanos);
  }

  @Override
  public Document describe() {
    return Document.EMPTY.with("state", run == 0 ? "waiting" : "counting");
  }

  private Upstream.Reply reply(Upstream.Request asked, Reading reading, long nanos) {
    if (asked.run() == preparedRun) {
      if (upstreamClient == null) {
        return nanos >= drainedAt
            ? Upstream.Reply.of(preparedRun, Upstream.State.READY, null)
            : waiting(preparedRun);
      }
      upstreamClient.ask(preparedRun, false, 0);
      return upstreamClient.replyFor(preparedRun);
    }
    if (asked.run() != run) {
      return conflictReply != null && conflictReply.run() == asked.run()
          ? conflictReply
          : Upstream.Reply.of(
              asked.run(), Upstream.State.BROKEN, switchName() + " was restarted or reconfigured");
    }
    long count = flow.hopOut().assemble(asked.groups(), reading.chunk());
    if (upstreamClient == null) {
      return new Upstream.Reply(
          run, Upstream.State.COUNTING, null, count, reading.otherDscp(), GroupLoss.NONE);
    }
    upstreamClient.ask(run, true, count);
    return flow.position() == 2
        ? upstreamClient.replyFor(run).with(reading.groupLoss())
        : upstreamClient.replyFor(run);
  }

  private void stop(long nanos) {
    if (run != 0) {
      run = 0;
      drainedAt = nanos + MAX_TRANSIT_NANOS;
    }
  }

  private String switchName() {
    return "switch " + flow.position() + " of the flow";
  }

  private static Upstream.Reply waiting(long run) {
    return Upstream.Reply.of(run, Upstream.State.WAITING, null);
  }
}
