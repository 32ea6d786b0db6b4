package io.p4pulse.exact;

import io.p4pulse.health.Recorder;

/** Counts packets, and segments with data. */
final class TrafficAnalyzer implements Analyzer.Summing {
  @Override
  public void analyze(TrackedSegment segment) {
    segment.sender.unreportedPackets++;
    segment.sender.unreportedSegments += segment.hasData() ? 1 : 0;
  }

  @Override
  public void reportSums(Connection connection, Endpoint sender, Recorder recorder) {
    recorder.onPackets(sender.unreportedPackets, sender.unreportedSegments);
    sender.unreportedPackets = 0;
    sender.unreportedSegments = 0;
  }
}
