package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.target.Digest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The v1model program in Java: equal to it bit for bit, with nanoseconds for ticks. It allocates
 * nothing per packet, and one thread at a time may use it.
 */
public final class Pipeline {
  /** Where a frame goes that is not forwarded. */
  public static final int DROPPED = -1;

  /** The port on which the agent's own packets enter. */
  public static final int CPU_PORT = 255;

  // The cells of so many packets are read once before they are used, so that the processor waits
  // for their memory all at once.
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

  private final List<Consumer<Packet>> measuring = new ArrayList<>();

  private @Nullable ExactFlows exact;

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
    Quic quic = new Quic(registers, tables);
    health = new HealthReports(registers, tables);
    measuring.addAll(
        List.of(rtt::apply, delay::apply, reordering::apply, quic::apply, health::apply));
    wire = new Wire(tables);
    paths = new Paths(registers, tables);
  }

  /** Takes a frame on port 0. */
  public void process(Frame frame) {
    process(frame, 0);
  }

  /** Returns the port on which the frame leaves, perhaps with another DSCP, or {@link #DROPPED}. */
  public int process(Frame frame, int port) {
    packet.port = port;
    intake.apply(frame, packet);
    identify(packet);
    screen(packet);
    measure(packet);
    // Links and flows go by the outermost headers.
    Packet outer = paths.isOn() ? intake.outermost(frame, packet) : packet;
    wire.apply(outer);
    paths.apply(frame, outer);
    return outer.egressPort;
  }

  // A conveyor takes these three steps apart. The last shares no state with the first two.
  void describe(Frame frame, Packet into) {
    intake.apply(frame, into);
  }

  /** Takes up to {@link #READ_AHEAD} packets. */
  void screen(Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      identify(batch[i]);
    }
    copies.prefetch(batch, from, to);
    guard.prefetch(batch, from, to);
    for (int i = from; i < to; i++) {
      screen(batch[i]);
    }
  }

  private void identify(Packet described) {
    if (described.kind != Packet.Kind.OTHER) {
      copies.identify(described);
      flows.apply(described);
    }
  }

  private void screen(Packet identified) {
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

  // Control by control, as short loops compile soon. Only the packet passes between them.
  private void measure(Packet[] batch, int from, int to) {
    rtt.prefetch(batch, from, to);
    delay.prefetch(batch, from, to);
    health.prefetch(batch, from, to);
    for (int control = 0; control < measuring.size(); control++) {
      apply(measuring.get(control), batch, from, to);
    }
  }

  private static void apply(Consumer<Packet> control, Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      if (batch[i].kind != Packet.Kind.OTHER) {
        control.accept(batch[i]);
      }
    }
  }

  private void measure(Packet screened) {
    for (int i = 0; i < measuring.size() && screened.kind != Packet.Kind.OTHER; i++) {
      measuring.get(i).accept(screened);
    }
  }

  /** Shows every packet to an exact count as well. */
  public void share(ExactFlows count) {
    if (exact == null) {
      exact = count;
    } else {
      measuring.add(count::apply);
    }
  }

  /** Shows every packet to the reordering control of another pipeline, which need not parse it. */
  public void shareReordering(Pipeline other) {
    measuring.add(
        packet -> {
          // Its digests take no other's place.
          boolean wasSent = packet.digestSent;
          other.reordering.apply(packet);
          packet.digestSent = wasSent;
        });
  }

  /** One buffer for each type of digest. */
  public List<DigestBuffer> digests() {
    return List.of(slowSamples.buffer(), reordering.reports(), health.reports());
  }

  public List<Digest> drainDigests() {
    return digests().stream().flatMap(buffer -> buffer.drain().stream()).toList();
  }

  /** Whether it has links or flows, which a {@link Conveyor} leaves out. */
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
