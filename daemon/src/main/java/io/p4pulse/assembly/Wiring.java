package io.p4pulse.assembly;

import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.rodic.Upstream;
import java.util.concurrent.CompletableFuture;

/** What measurements get from outside the config: the time, and the way to other agents. */
public record Wiring(WindowClock clock, Senders senders, Upstream upstream) {
  /** For measurements that will never be asked to call another agent. */
  public static Wiring alone(WindowClock clock) {
    return new Wiring(
        clock,
        (peer, request) -> new CompletableFuture<>(),
        (peer, request) -> new CompletableFuture<>());
  }
}
