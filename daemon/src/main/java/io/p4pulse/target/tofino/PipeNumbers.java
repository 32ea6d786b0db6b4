package io.p4pulse.target.tofino;

import java.util.Arrays;

/**
 * Merges the digest sequence numbers of all pipes into one sequence, which has a gap for each lost
 * digest. This class is thread-safe.
 */
final class PipeNumbers {
  private final long lossTimeoutNanos;
  private final long[] latest = new long[Chip.MOST_PIPES];
  private long[] awaited = new long[Chip.MOST_PIPES];
  private long awaitedSince;

  PipeNumbers(long lossTimeoutNanos) {
    this.lossTimeoutNanos = lossTimeoutNanos;
  }

  synchronized void startAt(long[] sent, long nanos) {
    System.arraycopy(sent, 0, latest, 0, latest.length);
    awaited = sent.clone();
    awaitedSince = nanos;
  }

  /**
   * Records a received digest, and returns its number in the merged sequence. A digest carries only
   * the low 32 bits of its pipe's sequence number.
   */
  synchronized long onReceived(int pipe, int number) {
    latest[pipe] += Math.max(0, number - (int) latest[pipe]);
    return Arrays.stream(latest).sum();
  }

  /**
   * Records how many digests each pipe has sent. After the timeout, a pipe's number skips the
   * digests that have not arrived. Otherwise, if a pipe's last digests were lost, the merged
   * sequence would stay behind forever.
   */
  synchronized void onSent(long[] sent, long nanos) {
    if (nanos - awaitedSince >= lossTimeoutNanos) {
      Arrays.setAll(latest, pipe -> Math.max(latest[pipe], awaited[pipe]));
      awaited = sent.clone();
      awaitedSince = nanos;
    }
  }
}
