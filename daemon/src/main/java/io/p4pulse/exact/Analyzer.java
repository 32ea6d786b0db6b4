package io.p4pulse.exact;

import io.p4pulse.health.Recorder;

/**
 * Answers one question about TCP. Each shard has its own instance; {@link Diagnoses} lists them.
 */
interface Analyzer {
  /**
   * Receives every segment that is not a duplicate. To report what the segment shows, an analyzer
   * asks for its {@link TrackedSegment#recorder}.
   */
  void analyze(TrackedSegment segment);

  /** An analyzer that also draws conclusions from packets that do not come. */
  interface Timed extends Analyzer {
    /**
     * Takes each connection on the {@link Watchlist} at the start of a second. To see it again, the
     * analyzer must put it back.
     *
     * @param isEnd whether the input has ended, so that this is the last call
     */
    void onTimer(Connection connection, long now, boolean isEnd);
  }

  /**
   * An analyzer that counts something on most packets. For speed, it adds up its counts and reports
   * them once a second.
   */
  interface Summing extends Analyzer {
    /**
     * Is called for each endpoint that has sent a packet since the previous call. That endpoint is
     * the recorder's source.
     */
    void reportSums(Connection connection, Endpoint sender, Recorder recorder);
  }
}
