package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.target.Digest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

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
  private final Copies copies;
  private final Flows flows;
  private final Guard guard;
  private final RttTable rtt;
  private final DelayPairs delay;
  private final Reordering reordering;
  private final Quic quic;
  private final List<Consumer<Packet>> followers = new ArrayList<>();

  /** Takes the sizes of the registers that the P4 program sizes at compile time. */
  public Pipeline(Map<String, Integer> slots) {
    registers = new Registers(slots);
    intake = new Intake(registers, tables);
    copies = new Copies(registers, tables);
    flows = new Flows(tables);
    guard = new Guard(registers, tables);
    Groups groups = new Groups(tables);
    rtt = new RttTable(registers, tables, slowSamples, groups);
    delay = new DelayPairs(registers, tables, groups);
    reordering = new Reordering(registers, tables);
    quic = new Quic(registers, tables);
    // The twin has no ports to forward to.
    tables.declare("wire.port_pairs", rules -> {});
  }

  public void process(Frame frame) {
    intake.apply(frame, packet);
    copies.apply(packet);
    if (packet.kind != Packet.Kind.OTHER) {
      flows.apply(packet);
      guard.apply(packet);
      rtt.apply(packet);
      delay.apply(packet);
      reordering.apply(packet);
      quic.apply(packet);
      for (int i = 0; i < followers.size(); i++) {
        followers.get(i).accept(packet);
      }
    }
  }

  /** Shows every packet to an exact count as well. */
  public void share(ExactFlows exact) {
    followers.add(exact::apply);
  }

  /** Shows every packet to the reordering control of another pipeline, which need not parse it. */
  public void shareReordering(Pipeline other) {
    followers.add(other.reordering::apply);
  }

  /** One buffer for each type of digest. */
  public List<DigestBuffer> digests() {
    return List.of(slowSamples.buffer(), reordering.reports());
  }

  public List<Digest> drainDigests() {
    return digests().stream().flatMap(buffer -> buffer.drain().stream()).toList();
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
