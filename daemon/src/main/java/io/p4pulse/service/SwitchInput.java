package io.p4pulse.service;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.FrameSink;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.softswitch.Feeder;
import io.p4pulse.softswitch.Input;
import io.p4pulse.softswitch.SoftSwitch;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicReference;

/** Feeds packets to the software switch or the exact engine for as long as a command runs. */
public final class SwitchInput implements AutoCloseable {
  private final AtomicReference<CaptureException> failure = new AtomicReference<>();
  private final Feeder feeder;
  private final Input input;

  /** If the input fails before its first usable packet, the calling thread is interrupted. */
  public SwitchInput(SoftSwitch device, Input input) {
    this(Feeder.sinkOf(device), input);
  }

  SwitchInput(FrameSink device, Input input) {
    this.input = input;
    Thread command = Thread.currentThread();
    feeder =
        new Feeder(
            device,
            input,
            error -> {
              failure.set(error);
              command.interrupt();
            });
  }

  /**
   * Returns the input's status fields. At the end of the input, this also stops the window clock,
   * so that the results do not expire.
   */
  Document status(WindowClock clock) {
    Feeder.Progress progress = feeder.progress();
    if (progress.state() == Feeder.State.FINISHED || progress.state() == Feeder.State.FAILED) {
      clock.stop();
    }
    boolean isLost =
        progress.state() == Feeder.State.FAILED
            || (progress.state() == Feeder.State.FINISHED && input.isLive());
    Document fields =
        Document.EMPTY
            .with("source", progress.source())
            .with("state", progress.state().name().toLowerCase(Locale.ROOT))
            .with("up", !isLost)
            .with("warnings", progress.warnings())
            .with("stray_timestamps", feeder.timestamps().strays())
            .with("clock_steps_forward", feeder.timestamps().stepsForward())
            .with("clock_steps_backward", feeder.timestamps().stepsBack());
    return Document.EMPTY.with(
        "input", input instanceof InterfaceInput live ? live.describe(fields) : fields);
  }

  /** Builds the input's metrics from its status fields. */
  static List<Metric> metrics(Document input) {
    List<Metric> metrics = new ArrayList<>(InterfaceInput.metrics(input));
    metrics.add(
        Metric.counter(
            "p4pulse_input_stray_timestamps",
            "Packets that were skipped because their timestamp was far from those of the"
                + " neighbouring packets.",
            input.number("stray_timestamps").orElse(0)));
    for (String direction : List.of("forward", "backward")) {
      metrics.add(
          Metric.counter(
                  "p4pulse_input_clock_steps",
                  "Permanent jumps in the packet timestamps, after which p4pulse followed the new"
                      + " time.",
                  input.number("clock_steps_" + direction).orElse(0))
              .labelled("direction", direction));
    }
    return metrics;
  }

  /** Throws the failure that ended the command, if one did. */
  public void checkUsable() throws CaptureException {
    CaptureException cause = failure.get();
    if (cause != null) {
      throw cause;
    }
  }

  @Override
  public void close() {
    feeder.close();
    if (input instanceof InterfaceInput) {
      // The feeder may be waiting for a packet, and the capture process must not outlive the
      // daemon.
      input.close();
    }
  }
}
