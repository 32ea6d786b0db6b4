package io.p4pulse.measure;

import java.time.Duration;

/** Finds lost digests of one type from the numbers that they carry. */
public final class DigestNumbers {
  // Far longer than a switch holds a batch.
  private static final long PATIENCE_NANOS = Duration.ofSeconds(5).toNanos();
  private static final long UNKNOWN = -1;

  private final WindowClock clock;
  private long received;
  private long lost;
  // Gaps that the next count from the switch has yet to confirm.
  private long suspected;
  // Unknown at first when the switch was measuring before this agent came.
  private long settled = UNKNOWN;
  private long awaited;
  private long awaitedSince;

  public DigestNumbers(WindowClock clock) {
    this.clock = clock;
  }

  /** The switch numbers its digests from 1 again. */
  public void restart() {
    settled = 0;
    awaited = 0;
  }

  public void onReceived(long number) {
    received++;
    if (settled != UNKNOWN) {
      suspected += Math.max(0, number - settled) - 1;
    }
    settled = Math.max(settled, number);
  }

  /** Takes the switch's own count, which reveals a loss that no later digest follows. */
  public void onSent(long number) {
    // A number past the switch's own was sent before its count restarted, and shows no gap.
    boolean hasRestarted = number < Math.max(settled, awaited);
    lost += hasRestarted ? 0 : Math.max(0, suspected);
    suspected = 0;
    if (settled == UNKNOWN || hasRestarted) {
      settled = number;
      awaited = number;
    }
    if (settled < awaited && clock.uptimeNanos() - awaitedSince > PATIENCE_NANOS) {
      lost += awaited - settled;
      settled = awaited;
    }
    if (settled >= awaited) {
      awaited = number;
      awaitedSince = clock.uptimeNanos();
    }
  }

  /** Whether every digest up to this number has come or been given up. */
  public boolean isSettled(long number) {
    return settled >= number;
  }

  public long received() {
    return received;
  }

  public long lost() {
    return lost;
  }
}
