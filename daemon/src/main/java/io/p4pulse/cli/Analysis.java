package io.p4pulse.cli;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.snapshot.Report;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.softswitch.pipeline.SlowSampleBuffer;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.List;

/** The measurements on the software switch's pipeline, all on the caller's thread. */
final class Analysis {
  private static final int FRAMES_PER_DRAIN = SlowSampleBuffer.CAPACITY / 4;
  // Often enough that no register gains half its range in between.
  private static final int FRAMES_PER_POLL = FRAMES_PER_DRAIN * 16;

  private final List<Measurement> measurements;
  private final Pipeline pipeline;
  private final Switch target;

  Analysis(List<Measurement> measurements) throws SwitchException {
    this.measurements = measurements;
    pipeline = new Pipeline(RegisterNeed.sizes(measurements));
    target = new InProcessSwitch(pipeline, 1);
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
  }

  void read(CaptureReader reader, Runnable onProgress) throws CaptureException, SwitchException {
    Frame frame = new Frame();
    for (long frames = 1; reader.next(frame); frames++) {
      pipeline.process(frame);
      if (frames % FRAMES_PER_POLL == 0) {
        poll();
        onProgress.run();
      } else if (frames % FRAMES_PER_DRAIN == 0) {
        drainDigests();
      }
    }
  }

  List<Report> finish() throws SwitchException {
    poll();
    return measurements.stream().map(Measurement::report).toList();
  }

  private void poll() throws SwitchException {
    drainDigests();
    for (Measurement measurement : measurements) {
      measurement.poll(target);
    }
  }

  private void drainDigests() {
    for (Digest digest : pipeline.slowSamples().drain()) {
      measurements.forEach(measurement -> measurement.onDigest(digest));
    }
  }
}
