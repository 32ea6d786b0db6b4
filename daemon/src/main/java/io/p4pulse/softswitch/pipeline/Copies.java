package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Detects the duplicates of a packet that a mirror port delivers, and hides them from the
 * measurements by setting their kind to {@code OTHER}; the twin of copies.p4.
 */
final class Copies {
  private static final int FINGERPRINT = 0;
  private static final int CHECKSUM = 1;
  private static final int ANY_CHECKSUM = 1 << 16;

  private final Slots cells;
  private final long[] tally;
  private int slotsPerStage;
  private long window;

  Copies(Registers registers, Tables tables) {
    cells = registers.slots("copies", List.of("fingerprints", "checksums"), "times");
    tally = registers.wide("copies.tally", 1);
    tables.declareSettings("copies", this::configure);
  }

  void identify(Packet packet) {
    packet.copyId =
        slotsPerStage == 0
            ? 0
            : idOf(packet, packet.kind == Packet.Kind.TCP, packet.body)
                + packet.realm * Hashes.GOLDEN;
  }

  void prefetch(Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      cells.queuePrefetch(Hashes.slot(batch[i].copyId, 0, slotsPerStage));
      cells.queuePrefetch(slotsPerStage + Hashes.slot(batch[i].copyId, 1, slotsPerStage));
    }
    cells.prefetchQueued();
  }

  void apply(Packet packet) {
    if (slotsPerStage == 0 || packet.kind == Packet.Kind.OTHER) {
      return;
    }
    long id = packet.copyId;
    int slot = Hashes.slot(id, 0, slotsPerStage);
    int other = slotsPerStage + Hashes.slot(id, 1, slotsPerStage);
    int checksum = packet.ipId != 0 || packet.awaitsChecksum() ? ANY_CHECKSUM : packet.checksum;
    if (holds(slot, id, checksum, packet.time) || holds(other, id, checksum, packet.time)) {
      Registers.add(tally, 0, 1);
      packet.kind = Packet.Kind.OTHER;
      return;
    }
    if (Registers.elapsed(cells.wide(other), packet.time)
        > Registers.elapsed(cells.wide(slot), packet.time)) {
      slot = other;
    }
    cells.setNarrow(slot, FINGERPRINT, Hashes.fingerprint(id));
    cells.setNarrow(slot, CHECKSUM, checksum);
    cells.setWide(slot, packet.time);
  }

  private boolean holds(int slot, long id, int checksum, long now) {
    int found = cells.narrow(slot, CHECKSUM);
    return cells.narrow(slot, FINGERPRINT) == Hashes.fingerprint(id)
        && (found == checksum || (found | checksum) >= ANY_CHECKSUM)
        && Registers.elapsed(cells.wide(slot), now + window)
            <= ((2 * window) & Registers.WIDE_MASK);
  }

  static long idOf(Packet packet, boolean isTcp, int content) {
    long id = Hashes.mix(packet.sourceHigh * Hashes.GOLDEN + packet.sourceLow);
    id = Hashes.mix(id + packet.destinationHigh * Hashes.GOLDEN + packet.destinationLow);
    long ports =
        concatenate(
            packet.sourcePort << 16 | packet.destinationPort,
            packet.ipId << 16 | (isTcp ? packet.flags : 0));
    long numbers = isTcp ? concatenate(packet.sequence, packet.acknowledgement) : packet.token;
    id = Hashes.mix(id + ports * Hashes.GOLDEN + numbers);
    return Hashes.mix(id + concatenate((int) packet.ipLength, content));
  }

  private static long concatenate(int upper, int lower) {
    return (long) upper << 32 | Integer.toUnsignedLong(lower);
  }

  private void configure(Tables.Settings settings) {
    Registers.checkRoom(2 * settings.get("slots_per_stage"), cells.size());
    slotsPerStage = (int) settings.get("slots_per_stage");
    window = settings.get("window");
  }
}
