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
  /** Where a frame goes that is not forwarded. */
  public static final int DROPPED = -1;

  /** The port on which the agent's own packets enter. */
  public static final int CPU_PORT = 255;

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
  private final Wire wire;
  private final Paths paths;
  private final List<Consumer<Packet>> followers = new ArrayList<>();

  /** Takes the sizes of the registers that the P4 program sizes at compile time. */
  public Pipeline(Map<String, Integer> slots) {
    registers = new Registers(slots);
    FrameParser parser = new FrameParser();
    intake = new Intake(registers, tables, parser);
    copies = new Copies(registers, tables);
    flows = new Flows(tables);
    guard = new Guard(registers, tables);
    Groups groups = new Groups(tables);
    rtt = new RttTable(registers, tables, slowSamples, groups);
    delay = new DelayPairs(registers, tables, groups);
    reordering = new Reordering(registers, tables);
    quic = new Quic(registers, tables);
    wire = new Wire(tables);
    paths = new Paths(registers, tables, parser);
  }

  /** Takes a frame on port 0. */
  public void process(Frame frame) {
    process(frame, 0);
  }

  /** Returns the port on which the frame leaves, perhaps with another DSCP, or {@link #DROPPED}. */
  public int process(Frame frame, int port) {
    packet.port = port;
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
    wire.apply(packet);
    paths.apply(frame, packet);
    return packet.egressPort;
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
