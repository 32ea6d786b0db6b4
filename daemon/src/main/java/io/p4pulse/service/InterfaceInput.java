package io.p4pulse.service;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LiveCapture;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.softswitch.Input;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The input of a daemon that captures packets on a network interface. */
record InterfaceInput(LiveCapture capture) implements Input {
  // A service's PATH may lack the folders where distributions put tcpdump.
  static InterfaceInput on(String device, @Nullable String filter) throws CaptureException {
    String path = Objects.toString(System.getenv("PATH"), "/usr/bin") + ":/usr/sbin";
    return new InterfaceInput(new LiveCapture(device, filter, path));
  }

  @Override
  public String name() {
    return capture.name();
  }

  @Override
  public boolean next(Frame frame) throws CaptureException, InterruptedException {
    return capture.next(frame);
  }

  @Override
  public boolean isLive() {
    return true;
  }

  @Override
  public void close() {
    capture.close();
  }

  /** Adds the state of the live capture to the input's status fields. */
  Document describe(Document input) {
    LiveCapture.Health health = capture.health();
    Document known =
        input.with("restarts", health.restarts()).with("kernel_drops", health.kernelDrops());
    return health.problem() == null
        ? known.with("warnings", capture.whyNoDrops().map(List::of).orElse(null))
        : known.with("up", false).with("warnings", List.of(health.problem()));
  }

  /** Builds the metrics of the live capture from the input's status fields. */
  static List<Metric> metrics(Document input) {
    List<Metric> metrics = new ArrayList<>();
    input
        .number("restarts")
        .ifPresent(
            count ->
                metrics.add(
                    Metric.counter(
                        "p4pulse_input_restarts",
                        "Number of times that the capture program (tcpdump or dumpcap) was"
                            + " restarted.",
                        count)));
    input
        .number("kernel_drops")
        .ifPresent(
            count ->
                metrics.add(
                    Metric.counter(
                        "p4pulse_input_kernel_drops",
                        "Packets that the kernel dropped because they were not read in time.",
                        count)));
    return metrics;
  }
}
