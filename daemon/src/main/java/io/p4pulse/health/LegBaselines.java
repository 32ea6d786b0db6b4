package io.p4pulse.health;

import com.google.common.primitives.Floats;
import java.util.Arrays;
import java.util.OptionalLong;

/**
 * The baselines of the leg to one host or prefix. A SYN proxy or a NAT may answer handshakes in the
 * place of a server, so handshakes are compared only with handshakes, and data only with data.
 */
final class LegBaselines {
  private final LegBaseline ofHandshakes = new LegBaseline();
  private final LegBaseline ofData = new LegBaseline();

  void judge(LegSamples handshakes, LegSamples data, LegBaseline.MinRise minRise, long now) {
    ofHandshakes.judge(handshakes, minRise, now);
    ofData.judge(data, minRise, now);
  }

  /** See {@link LegBaseline#judge(MonitorEvent.HostLeg, LegBaseline.MinRise)}. */
  boolean judge(MonitorEvent.HostLeg sample, LegBaseline.MinRise minRise) {
    return (sample.isOfHandshake() ? ofHandshakes : ofData).judge(sample, minRise);
  }

  void onTime(long now) {
    ofHandshakes.onTime(now);
    ofData.onTime(now);
  }

  boolean hasPast() {
    return ofHandshakes.hasPast() || ofData.hasPast();
  }

  /** The length of the first baseline, and then the two baselines. */
  float[] save() {
    float[] first = ofHandshakes.save();
    return Floats.concat(new float[] {first.length}, first, ofData.save());
  }

  /** Restores both baselines. An array that {@link #save} cannot have returned is ignored. */
  void restore(float[] saved) {
    int end = saved.length == 0 ? 0 : 1 + (int) saved[0];
    if (end > 1 && end < saved.length) {
      ofHandshakes.restore(Arrays.copyOfRange(saved, 1, end));
      ofData.restore(Arrays.copyOfRange(saved, end, saved.length));
    }
  }

  boolean isUsual() {
    return ofHandshakes.isUsual() || ofData.isUsual();
  }

  OptionalLong openSince() {
    return Detector.earlier(ofHandshakes.openSince(), ofData.openSince());
  }

  /**
   * The best evidence for the finding that began at this time. It has no signs if there is none.
   */
  LegBaseline.Rise rise(long since) {
    return ofHandshakes.rise().orBetter(ofData.rise(), since);
  }
}
