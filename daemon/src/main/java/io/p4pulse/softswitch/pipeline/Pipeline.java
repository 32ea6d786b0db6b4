package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import java.util.Map;

/**
 * The v1model program in Java: equal to it bit for bit, with nanoseconds for ticks. It allocates
 * nothing per packet, and one thread at a time may use it.
 */
public final class Pipeline {
  private final Registers registers;
  private final Tables tables = new Tables();
  private final SlowSampleBuffer slowSamples = new SlowSampleBuffer();
  private final Packet packet = new Packet();
  private final Intake intake;
  private final Flows flows;
  private final Guard guard;
  private final RttTable rtt;
  private final DelayPairs delay;

  /** Takes the sizes of the registers that the P4 program sizes at compile time. */
  public Pipeline(Map<String, Integer> slots) {
    registers = new Registers(slots);
    intake = new Intake(registers, tables);
    flows = new Flows(tables);
    guard = new Guard(registers, tables);
    rtt = new RttTable(registers, tables, slowSamples);
    delay = new DelayPairs(registers, tables);
    // The twin has no ports to forward to.
    tables.declare("wire.port_pairs", rules -> {});
  }

  public void process(Frame frame) {
    intake.apply(frame, packet);
    if (packet.kind != Packet.Kind.OTHER) {
      flows.apply(packet);
      guard.apply(packet);
      rtt.apply(packet);
      delay.apply(packet);
    }
  }

  public Registers registers() {
    return registers;
  }

  public Tables tables() {
    return tables;
  }

  public SlowSampleBuffer slowSamples() {
    return slowSamples;
  }
}
