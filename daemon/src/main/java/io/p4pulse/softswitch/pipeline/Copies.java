package io.p4pulse.softswitch.pipeline;

/** The twin of copies.p4. */
final class Copies {
  private final int[] fingerprints;
  private final long[] times;
  private final long[] tally;
  private int slotsPerStage;
  private long window;

  Copies(Registers registers, Tables tables) {
    fingerprints = registers.narrowSlots("copies.fingerprints");
    times = registers.wideSlots("copies.times");
    tally = registers.wide("copies.tally", 1);
    tables.declareSettings("copies", this::configure);
  }

  void apply(Packet packet) {
    if (slotsPerStage == 0 || packet.kind == Packet.Kind.OTHER) {
      return;
    }
    long id = idOf(packet, packet.kind == Packet.Kind.TCP);
    int slot = Hashes.slot(id, 0, slotsPerStage);
    int other = slotsPerStage + Hashes.slot(id, 1, slotsPerStage);
    if (holds(slot, id, packet.time) || holds(other, id, packet.time)) {
      Registers.add(tally, 0, 1);
      packet.kind = Packet.Kind.OTHER;
      return;
    }
    if (Registers.elapsed(times[other], packet.time)
        > Registers.elapsed(times[slot], packet.time)) {
      slot = other;
    }
    fingerprints[slot] = Hashes.fingerprint(id);
    times[slot] = packet.time;
  }

  private boolean holds(int slot, long id, long now) {
    return fingerprints[slot] == Hashes.fingerprint(id)
        && Registers.elapsed(times[slot], now + window) <= ((2 * window) & Registers.WIDE_MASK);
  }

  static long idOf(Packet packet, boolean isTcp) {
    long id = Hashes.mix(packet.sourceHigh * Hashes.GOLDEN + packet.sourceLow);
    id = Hashes.mix(id + packet.destinationHigh * Hashes.GOLDEN + packet.destinationLow);
    long ports =
        joined(
            packet.sourcePort << 16 | packet.destinationPort,
            packet.ipId << 16 | (isTcp ? packet.flags : 0));
    long numbers = isTcp ? joined(packet.sequence, packet.acknowledgement) : packet.token;
    id = Hashes.mix(id + ports * Hashes.GOLDEN + numbers);
    return Hashes.mix(id + joined((int) packet.ipLength, packet.content));
  }

  private static long joined(int upper, int lower) {
    return (long) upper << 32 | Integer.toUnsignedLong(lower);
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(
        2 * settings.get("slots_per_stage"), Math.min(fingerprints.length, times.length));
    slotsPerStage = (int) settings.get("slots_per_stage");
    window = settings.get("window");
  }
}
