package io.p4pulse.analysis;

import com.google.common.collect.Iterables;
import io.p4pulse.assembly.Catalogue;
import io.p4pulse.assembly.Tofino;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.FrameSource;
import io.p4pulse.config.Config;
import io.p4pulse.measure.CapturePace;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.guard.FlowGuard;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.measure.tunnels.TunnelCount;
import io.p4pulse.snapshot.Report;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Conveyor;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs a switch's measurements over a capture, directly on the software switch's pipeline. */
final class Analysis {

  private final List<Measurement> measurements;

  private final Pipeline pipeline;
  private final Switch target;
  private final CapturePace pace;
  private final WindowClock clock;
  private final List<Analysis> trials = new ArrayList<>();

  private final DigestQueue chipDigests = new DigestQueue();
  private final @Nullable SoftChip chip;

  /**
   * A config for Tofino applies the limits of that chip.
   *
   * @param coversWholeCapture whether the per-prefix window covers the whole capture, which is
   *     needed to compare the sampled reordering with an exact count
   */
  Analysis(Config config, boolean coversWholeCapture) throws SwitchException {
    this(
        clock ->
            Catalogue.local(
                coversWholeCapture ? config.with(config.prefixes().overAll()) : config, clock),
        config,
        new CapturePace(config.device().pollInterval()));
  }

  private Analysis(
      Function<WindowClock, List<Measurement>> factory, @Nullable Config config, CapturePace pace)
      throws SwitchException {
    this.pace = pace;
    clock = pace.clock();
    measurements = factory.apply(clock);

    pipeline = new Pipeline(RegisterNeed.sizes(measurements));
    Switch inProcess = new InProcessSwitch(pipeline, 1);
    if (config != null && Tofino.isChosen(config)) {
      chip = Tofino.twin(config);
      target = new TofinoSwitch(chip, Tofino.pairOf(config).key(), chipDigests);
      // With a Tofino config, the v1model pipeline only parses the packets for the trials.
      for (Measurement each : factory.apply(clock)) {
        if (each instanceof PacketCount
            || each instanceof TunnelCount
            || each instanceof FlowGuard) {
          each.attach(inProcess);
        }
      }
    } else {
      chip = null;
      target = inProcess;
    }
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
  }

  ReorderingMeasurement reordering() {
    return Iterables.filter(measurements, ReorderingMeasurement.class).iterator().next();
  }

  /** Adds a trial, which samples reordering in the same packets again, with other settings. */
  ReorderingMeasurement addTrial(Config config, ReorderingSettings settings)
      throws SwitchException {
    Analysis trial =
        new Analysis(
            trialClock ->
                List.of(
                    new ReorderingMeasurement(
                        settings, config.localNetworks(), config.prefixes().overAll(), trialClock)),
            null,
            pace);
    pipeline.shareReordering(trial.pipeline);
    trials.add(trial);
    return trial.reordering();
  }

  void read(FrameSource reader, Consumer<Frame> onFrame) throws CaptureException, SwitchException {
    Frame frame = new Frame();
    try (Conveyor conveyor = new Conveyor(pipeline, this::drainDigests)) {
      try {
        while (reader.next(frame)) {
          if (pace.isDueBefore(frame.time())) {
            conveyor.flush();
            pace.tick();
            poll();
          }
          conveyor.add(frame);
          if (chip != null) {
            chip.process(frame, 0);
          }
          onFrame.accept(frame);
        }
      } finally {
        conveyor.flush();
      }
    }
  }

  List<Report> finish() throws SwitchException {
    pace.finish();
    clock.stop();
    trials.forEach(trial -> trial.clock.stop());
    poll();
    return measurements.stream()
        .flatMap(each -> Stream.concat(Stream.of(each.report()), each.furtherReports().stream()))
        .toList();
  }

  /** Returns a warning for each table that was too small when the capture ended. */
  List<String> warnings() {
    return measurements.stream()
        .flatMap(each -> each.sizing().stream())
        .filter(Sizing::isTooSmall)
        .map(sizing -> sizing.key() + " is too small: " + sizing.advice())
        .toList();
  }

  private void poll() throws SwitchException {
    drainDigests();
    for (Measurement measurement : measurements) {
      measurement.poll(target);
    }
    for (Analysis trial : trials) {
      trial.poll();
    }
  }

  private void drainDigests() {
    for (Digest digest : chip == null ? pipeline.drainDigests() : chipDigests.drain()) {
      measurements.forEach(measurement -> measurement.onDigest(digest));
    }
    trials.forEach(Analysis::drainDigests);
  }
}
