package io.p4pulse.softswitch.pipeline;

import io.p4pulse.capture.Frame;
import io.p4pulse.packet.Encapsulation;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.packet.Outcome;
import io.p4pulse.packet.Unopened;
import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Parses each frame with the shared {@link FrameParser}, and counts it by its outcome and its
 * tunnels. This is the twin of intake.p4, and of the tables and counters of tunnels.p4.
 */
final class Intake {
  private static final List<Encapsulation> ENCAPSULATIONS = List.of(Encapsulation.values());

  private final FrameParser parser = new FrameParser();
  private final Packet outer = new Packet();
  private final long[] tally;
  private final long[] tunnels;
  private final int[] otherPort;
  private long byVlan;
  private long byVni;

  Intake(Registers registers, Tables tables) {
    tally = registers.wide("intake.tally", Outcome.values().length);
    tunnels = registers.wide("tunnels.tally", Unopened.CELLS);
    otherPort = registers.narrowSlots("tunnels.other_port");
    tables.declareSettings(
        "intake", settings -> parser.acceptShortFrames(settings.get("accept_short_frames") == 1));
    tables.declareSettings("tunnels", this::configure);
    tables.declare("tunnels.ports", this::loadPorts);
  }

  @SuppressWarnings("EnumOrdinal") // The P4 program fixes the order of the outcomes.
  void apply(Frame frame, Packet packet) {
    Registers.add(tally, parser.parse(frame, packet).ordinal(), 1);
    packet.readDetails(frame);
    packet.realm =
        byVlan * Integer.toUnsignedLong(packet.vlans)
            + byVni * Integer.toUnsignedLong(packet.vnis) * Hashes.GOLDEN;
    for (int left = packet.opened; left != 0; left &= left - 1) {
      Registers.add(tunnels, Integer.numberOfTrailingZeros(left), 1);
    }
    Unopened reason = packet.unopened;
    if (reason != null) {
      Registers.add(tunnels, reason.cell(), 1);
      otherPort[0] = reason == Unopened.OTHER_PORT ? packet.destinationPort : otherPort[0];
    }
  }

  /**
   * Returns the outermost headers of the frame from which a packet was parsed. These are the
   * headers that the P4 program sees in its last pass.
   */
  Packet outermost(Frame frame, Packet packet) {
    if (packet.opened == 0) {
      return packet;
    }
    parser.parseOutermost(frame, outer);
    outer.port = packet.port;
    return outer;
  }

  private void configure(Tables.Settings settings) {
    parser.open((int) settings.get("opens"));
    byVlan = settings.get("by_vlan");
    byVni = settings.get("by_vni");
  }

  private void loadPorts(Collection<Rule> rules) {
    Map<Integer, Encapsulation> ports = new HashMap<>();
    for (Rule rule : rules) {
      long number = Tables.parameters(rule).get("encapsulation");
      if (number >= ENCAPSULATIONS.size()) {
        throw new IllegalArgumentException("unknown encapsulation number " + number);
      }
      ports.put(Tables.exactKey(rule), ENCAPSULATIONS.get((int) number));
    }
    parser.expect(ports);
  }
}
