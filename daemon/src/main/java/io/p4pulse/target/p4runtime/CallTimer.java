package io.p4pulse.target.p4runtime;

import io.p4pulse.target.Overdue;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Notices a call that takes too long, without ending it. A silent switch is thus reported early,
 * while one that is merely slow keeps its connection.
 */
final class CallTimer implements Overdue {
  static final Duration PATIENCE = Duration.ofSeconds(3);

  interface Call<T> {
    T run() throws SwitchException;
  }

  private record Pending(String address, long dueNanos) {}

  private volatile @Nullable Pending pending;

  private long stalledNanos;

  <T> T time(String address, Duration patience, Call<T> call) throws SwitchException {
    Pending outer = pending;
    long start = System.nanoTime();
    long stalledBefore = stalledNanos;
    pending = new Pending(address, start + patience.toNanos());
    try {
      T result = call.run();
      long taken = System.nanoTime() - start;
      if (taken > patience.toNanos()) {
        // This call's time includes that of any call within it.
        stalledNanos = stalledBefore + taken;
      }
      return result;
    } finally {
      pending = outer;
    }
  }

  @Override
  public Optional<String> overdue() {
    return Optional.ofNullable(pending)
        .filter(call -> System.nanoTime() - call.dueNanos() > 0)
        .map(call -> silent(call.address()));
  }

  @Override
  public Duration takeStall() {
    Duration stall = Duration.ofNanos(stalledNanos);
    stalledNanos = 0;
    return stall;
  }

  static String silent(String address) {
    return address + " does not answer; check the switch, and the network on the way to it";
  }
}
