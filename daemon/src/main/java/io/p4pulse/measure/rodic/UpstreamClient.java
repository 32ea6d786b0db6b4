package io.p4pulse.measure.rodic;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.path.Call;
import io.p4pulse.measure.path.PeerException;
import java.util.Map;

/** Sends the requests about one flow to the previous switch's agent, and keeps the latest reply. */
final class UpstreamClient {
  private final Flow flow;
  private final Upstream upstream;
  private final Map<String, String> parameters;
  private final Call<Upstream.Reply> call = new Call<>();
  private Upstream.Reply latest = Upstream.Reply.of(0, Upstream.State.WAITING, null);
  private long askedRun;

  UpstreamClient(Flow flow, Upstream upstream) {
    this.flow = flow;
    this.upstream = upstream;
    parameters = flow.parametersAt(flow.position() - 1);
  }

  void receiveMessages() {
    try {
      call.take().ifPresent(reply -> latest = reply);
    } catch (PeerException e) {
      latest = Upstream.Reply.of(askedRun, Upstream.State.WAITING, e.reason());
    }
  }

  Upstream.Reply replyFor(long run) {
    return latest.run() == run ? latest : Upstream.Reply.of(run, Upstream.State.WAITING, null);
  }

  void ask(long run, boolean isCounting, long groups) {
    if (call.isIdle()) {
      askedRun = run;
      call.start(
          upstream.ask(
              requireNonNull(flow.peer()),
              new Upstream.Request(flow.name(), parameters, run, isCounting, groups)));
    }
  }
}
