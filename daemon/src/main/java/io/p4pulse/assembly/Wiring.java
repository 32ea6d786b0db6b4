package io.p4pulse.assembly;

import io.p4pulse.Internal;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.group.LocalSlaCounts;
import io.p4pulse.measure.rodic.Upstream;
import java.util.concurrent.CompletableFuture;

/**
 * What measurements get from outside the config: the time, the way to other agents, and the counts
 * that two of them share.
 */
public record Wiring(
    WindowClock clock, Senders senders, Upstream upstream, @Internal LocalSlaCounts localSlas) {
  public Wiring(WindowClock clock, Senders senders, Upstream upstream) {
    this(clock, senders, upstream, new LocalSlaCounts());
  }

  /** For measurements that will never be asked to call another agent. */
  public static Wiring alone(WindowClock clock) {
    return new Wiring(
        clock,
        (peer, request) -> new CompletableFuture<>(),
        (peer, request) -> new CompletableFuture<>());
  }
}
