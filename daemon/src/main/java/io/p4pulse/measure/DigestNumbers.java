package io.p4pulse.measure;

import java.time.Duration;

/** Counts the lost digests of one type, from the gaps in their sequence numbers. */
public final class DigestNumbers {
  // How long to wait for a digest. This is far longer than a switch delays a batch of digests.
  private static final long TIMEOUT_NANOS = Duration.ofSeconds(5).toNanos();
  private static final long UNKNOWN = -1;

  private final WindowClock clock;
  private long received;
  private long lost;
  // Digests that seem to be missing. They count as lost once the switch's next count confirms the
  // gap.
  private long suspected;
  // The highest number up to which every digest has arrived or been given up. It starts as unknown,
  // because the switch may have been measuring before this agent connected.
  private long settled = UNKNOWN;
  private long awaited;
  private long awaitedSince;

  public DigestNumbers(WindowClock clock) {
    this.clock = clock;
  }

  /** Call this when the switch starts to number its digests from 1 again. */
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

  /**
   * Takes the switch's own count of sent digests. This reveals a loss even if no later digest
   * arrives.
   */
  public void onSent(long number) {
    // A digest numbered above the switch's count was sent before that count restarted, so it does
    // not indicate a gap.
    boolean hasRestarted = number < Math.max(settled, awaited);
    lost += hasRestarted ? 0 : Math.max(0, suspected);
    suspected = 0;
    if (settled == UNKNOWN || hasRestarted) {
      settled = number;
      awaited = number;
    }
    if (settled < awaited && clock.uptimeNanos() - awaitedSince > TIMEOUT_NANOS) {
      lost += awaited - settled;
      settled = awaited;
    }
    if (settled >= awaited) {
      awaited = number;
      awaitedSince = clock.uptimeNanos();
    }
  }

  /** Whether every digest up to this number has arrived or has been given up. */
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
