package io.p4pulse.measure.rodic;

import io.p4pulse.measure.path.Admission;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.snapshot.Document;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The first switch of a flow, or one in the middle: it does what the next one asks. */
final class EarlyStation implements Station {
  private static final long STALE_NANOS = 2 * PATH_NANOS;

  private record Published(Upstream.Reply reply, long nanos) {}

  private final Flow flow;
  private final Map<String, String> parameters;
  private final @Nullable UpstreamLine line;
  // Shared with the threads that take requests.
  private volatile Upstream.@Nullable Request inbox;
  private volatile boolean isMismatched;
  private volatile @Nullable Published published;

  private Upstream.@Nullable Request request;
  private long run;
  private long preparedRun;
  private long drainedAt;
  private Upstream.@Nullable Reply breach;

  EarlyStation(Flow flow, Upstream upstream) {
    this.flow = flow;
    parameters = flow.parametersAt(flow.position());
    line = flow.isFirst() ? null : new UpstreamLine(flow, upstream);
  }

  /** Any thread may call. The reply is the one to an earlier request. */
  Upstream.Reply answer(Upstream.Request asked, Admission admission, long nanos)
      throws PeerException {
    try {
      admission.compare(flow.name(), parameters, asked.parameters());
    } catch (PeerException e) {
      isMismatched = true;
      throw e;
    }
    isMismatched = false;
    inbox = asked;
    Published latest = published;
    if (latest == null || nanos - latest.nanos() > STALE_NANOS) {
      return Upstream.Reply.of(asked.run(), Upstream.State.WAITING, here() + " is not being read");
    }
    return latest.reply();
  }

  @Override
  public void resume(long loaded) {
    run = loaded;
  }

  @Override
  public void listen() {
    request = inbox;
    if (line != null) {
      line.listen();
    }
  }

  @Override
  public long decide(Reading reading, long nanos) {
    if (run != 0 && flow.isFirst() && reading.conflicts() > 0) {
      breach =
          Upstream.Reply.of(
              run,
              Upstream.State.BROKEN,
              "packets enter " + here() + " with a DSCP of the form xxxx11, and pass for marked");
      stop(nanos);
    }
    // Switches with other parameters might not restore the packets.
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
  public void speak(Reading reading, long nanos) {
    published = new Published(request == null ? waiting(0) : reply(request, reading, nanos), nanos);
  }

  @Override
  public Document describe() {
    return Document.EMPTY.with("state", run == 0 ? "waiting" : "counting");
  }

  private Upstream.Reply reply(Upstream.Request asked, Reading reading, long nanos) {
    if (asked.run() == preparedRun) {
      if (line == null) {
        return nanos >= drainedAt
            ? Upstream.Reply.of(preparedRun, Upstream.State.READY, null)
            : waiting(preparedRun);
      }
      line.ask(preparedRun, false, 0);
      return line.replyFor(preparedRun);
    }
    if (asked.run() != run) {
      return breach != null && breach.run() == asked.run()
          ? breach
          : Upstream.Reply.of(
              asked.run(),
              Upstream.State.BROKEN,
              here() + " was restarted or given other settings");
    }
    long count = flow.hopOut().assemble(asked.groups(), reading.chunk());
    if (line == null) {
      return new Upstream.Reply(
          run, Upstream.State.COUNTING, null, count, reading.otherDscp(), GroupLoss.NONE);
    }
    line.ask(run, true, count);
    return flow.position() == 2 ? line.replyFor(run).with(reading.groupLoss()) : line.replyFor(run);
  }

  private void stop(long nanos) {
    if (run != 0) {
      run = 0;
      drainedAt = nanos + PATH_NANOS;
    }
  }

  private String here() {
    return "switch " + flow.position() + " of the flow";
  }

  private static Upstream.Reply waiting(long run) {
    return Upstream.Reply.of(run, Upstream.State.WAITING, null);
  }
}
