package io.p4pulse.measure.rodic;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.path.PeerException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The interface for calling the agent of a flow's previous switch.
 *
 * <p>Counts travel upstream in the requests, so that each chunk is read after the chunks of the
 * later switches. The flow's packet count comes back in the replies. A run is a period in which all
 * chunks belong to the same count. The last agent starts a run by stopping the counting on the
 * whole path. Each switch then clears its chunk, and the first switch does so last.
 */
@FunctionalInterface
public interface Upstream {
  /**
   * A request to the previous switch. If {@code isCounting} is false, it asks the switches upstream
   * to stop counting. {@code groups} is the count assembled from the later switches.
   */
  record Request(
      String flow, Map<String, String> parameters, long run, boolean isCounting, long groups) {}

  /** The state of a run at the replying switch and at all switches before it. */
  enum State {
    WAITING,
    READY,
    COUNTING,
    BROKEN
  }

  /** The reply of the previous switch. Its counts cover only the given run. */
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

  /**
   * Sends a request without blocking. If the call fails, the future fails with a {@link
   * PeerException}.
   */
  CompletableFuture<Reply> ask(HostAndPort peer, Request request);
}
