package io.p4pulse.target.p4runtime;

import io.p4pulse.target.Overdue;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Detects a call that takes too long, without cancelling the call. A switch that has stopped
 * answering is thus reported early, while a switch that is only slow keeps its connection.
 */
final class CallTimer implements Overdue {
  static final Duration OVERDUE_AFTER = Duration.ofSeconds(3);

  interface Call<T> {
    T run() throws SwitchException;
  }

  private record Pending(String address, long dueNanos) {}

  private volatile @Nullable Pending pending;

  private long stalledNanos;

  <T> T time(String address, Duration overdueAfter, Call<T> call) throws SwitchException {
    Pending outer = pending;
    long start = System.nanoTime();
    long stalledBefore = stalledNanos;
    pending = new Pending(address, start + overdueAfter.toNanos());
    try {
      T result = call.run();
      long taken = System.nanoTime() - start;
      if (taken > overdueAfter.toNanos()) {
        // Replace what nested calls have added, because this call's time already includes theirs.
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
        .map(call -> noAnswerMessage(call.address()));
  }

  @Override
  public Duration takeStall() {
    Duration stall = Duration.ofNanos(stalledNanos);
    stalledNanos = 0;
    return stall;
  }

  static String noAnswerMessage(String address) {
    return address + " does not answer; check the switch, and the network path to it";
  }
}
