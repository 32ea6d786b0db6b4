package io.p4pulse.measure.rodic;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.path.PeerException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The way to the agent of a flow's previous switch.
 *
 * <p>Counts travel upstream, so that each chunk is read after those of the later switches, and the
 * flow's size comes back in the replies. A run is the time in which all chunks belong together. The
 * last agent begins one by stopping the path; each switch then clears its chunk, the first one
 * last.
 */
@FunctionalInterface
public interface Upstream {
  /** Not yet counting, it asks the path to stop. The groups are the later switches' count. */
  record Request(
      String flow, Map<String, String> parameters, long run, boolean isCounting, long groups) {}

  /** How far a run has come, at the switch that replies and all before it. */
  enum State {
    WAITING,
    READY,
    COUNTING,
    BROKEN
  }

  /** The counts are those of the run. */
  record Reply(
      long run,
      State state,
      @Nullable String problem,
      long packets,
      long otherDscpPackets,
      GroupLoss groupLoss) {
    static Reply of(long run, State state, @Nullable String problem) {
      return new Reply(run, state, problem, 0, 0, GroupLoss.NONE);
    }

    Reply with(GroupLoss loss) {
      return new Reply(run, state, problem, packets, otherDscpPackets, loss);
    }
  }

  /** Never waits. The future fails with a {@link PeerException}. */
  CompletableFuture<Reply> ask(HostAndPort peer, Request request);
}
