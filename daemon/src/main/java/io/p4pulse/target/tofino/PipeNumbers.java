package io.p4pulse.target.tofino;

import java.util.Arrays;

/**
 * Makes one sequence of the pipes' digest numbers, with a gap for each digest lost. Thread-safe.
 */
final class PipeNumbers {
  private final long giveUpNanos;
  private final long[] latest = new long[Chip.MOST_PIPES];
  private long[] awaited = new long[Chip.MOST_PIPES];
  private long awaitedSince;

  PipeNumbers(long giveUpNanos) {
    this.giveUpNanos = giveUpNanos;
  }

  synchronized void startAt(long[] sent, long nanos) {
    System.arraycopy(sent, 0, latest, 0, latest.length);
    awaited = sent.clone();
    awaitedSince = nanos;
  }

  /** A digest has only the low word of its number. */
  synchronized long onReceived(int pipe, int number) {
    latest[pipe] += Math.max(0, number - (int) latest[pipe]);
    return Arrays.stream(latest).sum();
  }

  /** Moves a silent pipe past its lost digests, or else the sum would trail for good. */
  synchronized void onSent(long[] sent, long nanos) {
    if (nanos - awaitedSince >= giveUpNanos) {
      Arrays.setAll(latest, pipe -> Math.max(latest[pipe], awaited[pipe]));
      awaited = sent.clone();
      awaitedSince = nanos;
    }
  }
}
