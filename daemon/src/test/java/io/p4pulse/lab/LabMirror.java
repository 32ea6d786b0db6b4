package io.p4pulse.lab;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** What a switch at one tap would have seen of all scenarios that ran side by side. */
public final class LabMirror {
  private static final int IPV4 = 0x0800;

  final Scenario.Tap tap;
  final List<Scenario> scenarios;

  private LabMirror(Scenario.Tap tap, List<Scenario> scenarios) {
    this.tap = tap;
    this.scenarios = scenarios;
  }

  /** Reads the mirrors from the captures that {@link KernelLabTest} has written. */
  public static List<LabMirror> all() throws IOException {
    List<LabMirror> mirrors = new ArrayList<>();
    for (String congestionControl : KernelLab.congestionControls()) {
      for (Scenario.Tap tap : Scenario.Tap.values()) {
        mirrors.add(new LabMirror(tap, KernelLab.scenarios(congestionControl)));
      }
    }
    return mirrors;
  }

  public String config() {
    return "local_networks: [%s/16]%n"
        .formatted(tap == Scenario.Tap.CLIENT ? "10.200.0.0" : "198.18.0.0");
  }

  /** Ethernet frames, in the order of their times. */
  public List<Wire> frames() throws CaptureException {
    List<Wire> frames = new ArrayList<>();
    for (Scenario scenario : scenarios) {
      try (CaptureReader reader = CaptureReader.open(scenario.captureFile(tap).toString())) {
        for (Frame frame = new Frame(); reader.next(frame); ) {
          Wire packet = new Wire(frame.time(), frame.copyOfBytes(), (int) frame.wireLength());
          frames.add(packet.spliced(0, 0, new byte[14]).withU16(12, IPV4));
        }
      }
    }
    frames.sort(Comparator.comparingLong(Wire::nanos));
    return frames;
  }
}
