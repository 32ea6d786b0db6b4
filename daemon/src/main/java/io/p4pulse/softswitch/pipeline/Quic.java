package io.p4pulse.softswitch.pipeline;

import com.google.common.primitives.Ints;
import java.util.Arrays;

/**
 * Measures the RTT of QUIC connections as the time between two edges (changes) of the spin bit in
 * one direction; the twin of quic.p4.
 */
final class Quic {
  private static final int PACKETS = 0;
  private static final int NO_SLOT = 1;
  private static final int UNPROVEN = 2;
  private static final int IRREGULAR = 3;

  private static final int LONG_HEADER = 0x80;
  private static final int FIXED_BIT = 0x40;
  private static final int SPIN_BIT = 0x20;
  private static final int VERSION_2 = 0x6b3343cf;
  private static final int DRAFTS = 0xff0000;

  private final int[] owners;
  private final long[] times;
  private final int[] lastFlippers;
  private final SpinSides sides;
  private final long[] tally;
  private final Histogram histogram;
  private final int[] ports = new int[4];
  private int slots;
  private long longest;

  Quic(Registers registers, Tables tables) {
    owners = registers.narrowSlots("quic.owners");
    times = registers.wideSlots("quic.times");
    lastFlippers = registers.narrowSlots("quic.last_flippers");
    sides = new SpinSides(registers);
    tally = registers.wide("quic.tally", IRREGULAR + 1);
    histogram = new Histogram("quic", 1, registers, tables);
    tables.declareSettings("quic", this::configure);
  }

  void apply(Packet packet) {
    if (slots == 0 || packet.kind != Packet.Kind.DATAGRAM) {
      return;
    }
    long id = Hashes.mix(packet.forward + packet.reverse);
    int slot = Hashes.slot(id, 0, slots);
    int firstByte = (int) (packet.token >>> 32);
    boolean isShort = (firstByte & LONG_HEADER) == 0;
    boolean isKnown = owners[slot] == Hashes.fingerprint(id);
    boolean isQuic =
        isShort
            ? isKnown || ((firstByte & FIXED_BIT) != 0 && usesQuicPort(packet))
            : isQuicVersion((int) packet.token);
    if (!isQuic) {
      return;
    }
    Registers.add(tally, PACKETS, 1);
    if (!isKnown && owners[slot] != 0 && Registers.elapsed(times[slot], packet.time) <= longest) {
      Registers.add(tally, NO_SLOT, 1);
      return;
    }
    times[slot] = packet.time;
    if (!isKnown || !isShort) {
      owners[slot] = Hashes.fingerprint(id);
      lastFlippers[slot] = 0;
      sides.silence(2 * slot);
      sides.silence(2 * slot + 1);
    }
    int side = 2 * slot + (Long.compareUnsigned(packet.forward, packet.reverse) < 0 ? 1 : 0);
    if (isShort && sides.observe(side, (firstByte & SPIN_BIT) == 0 ? 0 : 1, packet.time)) {
      takeEdge(slot, side, packet);
    }
  }

  private void takeEdge(int slot, int side, Packet packet) {
    long period = sides.timeEdge(side, packet.time, longest, lastFlippers[slot] == side + 1);
    lastFlippers[slot] = side + 1;
    if (!packet.fromLocal) {
      return;
    }
    if (!sides.isProven(side)) {
      Registers.add(tally, UNPROVEN, 1);
    } else if (!sides.isSteady(side)) {
      Registers.add(tally, IRREGULAR, 1);
    } else {
      histogram.add(period, Histogram.UNIT_WEIGHT, 0);
    }
  }

  private boolean usesQuicPort(Packet packet) {
    return Ints.contains(ports, packet.sourcePort) || Ints.contains(ports, packet.destinationPort);
  }

  private static boolean isQuicVersion(int version) {
    return version == 1 || version == VERSION_2 || version >>> 8 == DRAFTS;
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(
        settings.get("slots"),
        Ints.min(owners.length, times.length, lastFlippers.length, sides.size() / 2));
    slots = (int) settings.get("slots");
    longest = settings.get("longest");
    Arrays.setAll(ports, i -> (int) settings.get("port_" + i));
  }
}
