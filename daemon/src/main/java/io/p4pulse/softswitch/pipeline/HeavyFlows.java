package io.p4pulse.softswitch.pipeline;

import com.google.common.primitives.Ints;

/**
 * The heavy-hitter table, in which the largest flows keep their reordering records; the twin of
 * heavy.p4. This class owns the registers that only that table uses. The others are in {@link
 * FlowRecords}.
 */
final class HeavyFlows {
  private static final int MAX_STAGES = 8;
  private static final long HEAVIEST = 0xfffffffeL;

  private final FlowRecords records;
  private final int[] weights;
  private final long[] receivers;
  private final int[] prefixes;
  private int stages;
  private int slotsPerStage;
  private long idle;

  // The result of the last search.
  boolean found;
  boolean hasPrefix;
  int slot;
  private long weight;

  HeavyFlows(FlowRecords records, Registers registers) {
    this.records = records;
    weights = registers.narrowSlots("reordering.weights");
    receivers = registers.wideSlots("reordering.receivers");
    prefixes = registers.narrowSlots("reordering.prefixes");
  }

  int size() {
    return stages * slotsPerStage;
  }

  void search(long prefixId, Packet packet) {
    found = false;
    hasPrefix = false;
    weight = HEAVIEST + 1;
    for (int stage = 0; stage < stages && !found; stage++) {
      int candidate = stage * slotsPerStage + Hashes.slot(prefixId, stage, slotsPerStage);
      found = records.belongsTo(candidate, packet);
      boolean hasEnded = !found && Registers.elapsed(records.times[candidate], packet.time) > idle;
      hasPrefix |= !hasEnded && prefixes[candidate] == Hashes.fingerprint(prefixId);
      long candidateWeight = hasEnded ? 0 : Integer.toUnsignedLong(weights[candidate]);
      if (found || candidateWeight < weight) {
        slot = candidate;
        weight = candidateWeight;
      }
    }
  }

  /**
   * Decides at random whether to admit a flow that the search did not find. The probability is 1 /
   * (w + 1), where w is the smallest weight among the flow's candidate slots.
   */
  boolean admits(Packet packet, long packetNumber) {
    if (stages == 0) {
      return false;
    }
    long lot = Hashes.mix(packet.forward + packetNumber) >>> 32;
    return (lot * (weight + 1)) >>> 32 == 0;
  }

  void storePrefixAndReceiver(Packet packet, long prefixId) {
    prefixes[slot] = Hashes.fingerprint(prefixId);
    FlowRecords.writeEndpoint(
        receivers, slot, packet.destinationPort, packet.destinationHigh, packet.destinationLow);
  }

  void addWeight() {
    if (weight != HEAVIEST) {
      weights[slot] = (int) (weight + 1);
    }
  }

  void configure(Tables.Settings settings) {
    long usedStages = settings.get("stages");
    long slots = usedStages * settings.get("slots_per_stage");
    if (usedStages > MAX_STAGES || (usedStages != 0 && slots == 0)) {
      throw new IllegalArgumentException(
          "the heavy-hitter table can have at most 8 stages, and each stage in use needs at least"
              + " one slot");
    }
    Registers.checkRoom(
        slots,
        Ints.min(weights.length, prefixes.length, receivers.length / FlowRecords.ENDPOINT_CELLS));
    Registers.checkRoom(slots + settings.get("buckets"), records.size());
    stages = (int) usedStages;
    slotsPerStage = (int) settings.get("slots_per_stage");
    idle = settings.get("idle");
  }
}
