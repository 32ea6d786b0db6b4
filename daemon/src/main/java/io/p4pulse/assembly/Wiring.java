package io.p4pulse.assembly;

import io.p4pulse.Internal;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.group.LocalSlaCounts;
import io.p4pulse.measure.rodic.Upstream;
import java.util.concurrent.CompletableFuture;

/**
 * What the measurements need in addition to the config: the clock, the clients that call other
 * agents, and the SLA counts that the RTT and health measurements share.
 */
public record Wiring(
    WindowClock clock, Senders senders, Upstream upstream, @Internal LocalSlaCounts localSlas) {
  public Wiring(WindowClock clock, Senders senders, Upstream upstream) {
    this(clock, senders, upstream, new LocalSlaCounts());
  }

  /** Returns the wiring for measurements that never call another agent. */
  public static Wiring alone(WindowClock clock) {
    return new Wiring(
        clock,
        (peer, request) -> new CompletableFuture<>(),
        (peer, request) -> new CompletableFuture<>());
  }
}
