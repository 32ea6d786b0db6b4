package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.target.Digest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The v1model P4 program in Java. It gives the same results bit for bit, and its clock ticks are
 * nanoseconds. It allocates no memory per packet. Only one thread at a time may use a pipeline.
 */
public final class Pipeline {
  /** The egress port of a frame that is not forwarded. */
  public static final int DROPPED = -1;

  /** The port on which the agent's own packets enter. */
  public static final int CPU_PORT = 255;

  // The register cells of this many packets are prefetched together, so that their cache misses
  // overlap.
  static final int READ_AHEAD = 128;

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
  private final HealthReports health;
  private final Wire wire;
  private final Paths paths;

  private final List<Consumer<Packet>> measurementControls = new ArrayList<>();

  private @Nullable ExactFlows exact;

  /**
   * Creates a pipeline, given the sizes by name of those registers whose size the P4 program sets
   * at compile time.
   */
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
    Quic quic = new Quic(registers, tables);
    health = new HealthReports(registers, tables);
    measurementControls.addAll(
        List.of(rtt::apply, delay::apply, reordering::apply, quic::apply, health::apply));
    wire = new Wire(tables);
    paths = new Paths(registers, tables);
  }

  /** Processes a frame that arrives on port 0. */
  public void process(Frame frame) {
    process(frame, 0);
  }

  /**
   * Processes a frame, and returns its egress port or {@link #DROPPED}. The frame's DSCP may be
   * changed.
   */
  public int process(Frame frame, int port) {
    packet.port = port;
    intake.apply(frame, packet);
    identify(packet);
    filter(packet);
    measure(packet);
    // The link and flow measurements use the outermost headers.
    Packet outer = paths.isOn() ? intake.outermost(frame, packet) : packet;
    wire.apply(outer);
    paths.apply(frame, outer);
    return outer.egressPort;
  }

  // A Conveyor calls the three steps parse, filter and measure separately. The last step shares no
  // state with the first two, so it can run on another thread.
  void parse(Frame frame, Packet into) {
    intake.apply(frame, into);
  }

  /** Applies the duplicate filter and the guard to at most {@link #READ_AHEAD} packets. */
  void filter(Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      identify(batch[i]);
    }
    copies.prefetch(batch, from, to);
    guard.prefetch(batch, from, to);
    for (int i = from; i < to; i++) {
      filter(batch[i]);
    }
  }

  private void identify(Packet parsed) {
    if (parsed.kind != Packet.Kind.OTHER) {
      copies.identify(parsed);
      flows.apply(parsed);
    }
  }

  private void filter(Packet identified) {
    copies.apply(identified);
    if (identified.kind != Packet.Kind.OTHER) {
      guard.apply(identified);
      if (exact != null) {
        exact.apply(identified);
      }
    }
  }

  void measure(Packet[] batch, int size) {
    for (int from = 0; from < size; from += READ_AHEAD) {
      measure(batch, from, Math.min(size, from + READ_AHEAD));
    }
  }

  // Each control processes all packets before the next control starts, because the JIT compiles
  // short loops sooner. The results are the same, because the controls communicate only through the
  // packet.
  private void measure(Packet[] batch, int from, int to) {
    rtt.prefetch(batch, from, to);
    delay.prefetch(batch, from, to);
    health.prefetch(batch, from, to);
    for (int control = 0; control < measurementControls.size(); control++) {
      apply(measurementControls.get(control), batch, from, to);
    }
  }

  private static void apply(Consumer<Packet> control, Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      if (batch[i].kind != Packet.Kind.OTHER) {
        control.accept(batch[i]);
      }
    }
  }

  private void measure(Packet filtered) {
    for (int i = 0; i < measurementControls.size() && filtered.kind != Packet.Kind.OTHER; i++) {
      measurementControls.get(i).accept(filtered);
    }
  }

  /** Also passes every packet to an exact count of out-of-order segments. */
  public void share(ExactFlows count) {
    if (exact == null) {
      exact = count;
    } else {
      measurementControls.add(count::apply);
    }
  }

  /**
   * Also passes every packet to the reordering control of another pipeline, so that the other
   * pipeline does not have to parse the frames again.
   */
  public void shareReordering(Pipeline other) {
    measurementControls.add(
        packet -> {
          // A digest of the other pipeline must not use up the one digest that this packet may send
          // here.
          boolean wasSent = packet.digestSent;
          other.reordering.apply(packet);
          packet.digestSent = wasSent;
        });
  }

  /** Returns one buffer for each type of digest. */
  public List<DigestBuffer> digests() {
    return List.of(slowSamples.buffer(), reordering.reports(), health.reports());
  }

  public List<Digest> drainDigests() {
    return digests().stream().flatMap(buffer -> buffer.drain().stream()).toList();
  }

  /** Returns whether link or flow measurements are configured. A {@link Conveyor} skips those. */
  public boolean spansSwitches() {
    return paths.isOn();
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
