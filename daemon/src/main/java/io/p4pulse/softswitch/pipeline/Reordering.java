package io.p4pulse.softswitch.pipeline;

/**
 * Counts out-of-order TCP segments by source prefix; the twin of reordering.p4.
 *
 * <p>Large flows keep a record in the heavy-hitter table. The other flows of a prefix take turns in
 * one bucket. A record that is evicted can be reported as a digest, and the agent scans the records
 * that remain.
 */
final class Reordering {
  private static final int PACKETS = 0;
  private static final int COMPARED = 1;
  private static final int OUT_OF_ORDER = 2;
  private static final int RECORDS = 3;
  private static final int REPORTS = 4;
  private static final int DEFERRED = 5;
  private static final int BUCKET_HASH = 8;
  private static final int ADMISSION_HASH = 9;
  private static final int SKETCH_HASH = 10;
  private static final int SKETCH_ROWS = 4;

  private final DigestBuffer reports = new DigestBuffer("reorder_report_t", 1, 1, 2, 1, 1);
  private final Order order = new Order();
  private final FlowRecords records;
  private final HeavyFlows heavy;
  private final long[] tally;
  private final long[] sketch;

  private int definition;
  private boolean remoteOnly;
  private boolean everyEviction;
  private int ipv4HostBits;
  private int ipv6HostBits;
  private int buckets;
  private long staleAfter;
  private long maxPackets;
  private long reportAt;
  private long heavyThreshold;
  private int sketchWidth;
  private long skipMask;
  private boolean excludesPrefix;
  private long prefixId;

  Reordering(Registers registers, Tables tables) {
    records = new FlowRecords(registers);
    heavy = new HeavyFlows(records, registers);
    tally = registers.wide("reordering.tally", DEFERRED + 1);
    sketch = registers.wideSlots("reordering.sketch.counts");
    tables.declareSettings("reordering", this::configure);
    tables.declareSettings("reordering.sketch", this::configureSketch);
    tables.declareSettings("reordering.admission", this::configureAdmission);
  }

  DigestBuffer reports() {
    return reports;
  }

  void apply(Packet packet) {
    if (definition == 0 || !Order.isRelevant(packet) || (remoteOnly && packet.fromLocal)) {
      return;
    }
    prefixId = Hashes.prefixId(packet.sourceHigh, packet.sourceLow, ipv4HostBits, ipv6HostBits);
    heavy.search(prefixId, packet);
    int bucket = heavy.size() + Hashes.slot(prefixId, BUCKET_HASH, buckets);

    boolean isHeavy = heavy.found;
    boolean isShutOut =
        (Hashes.draw(packet.forward, ADMISSION_HASH) & skipMask) != 0
            || (excludesPrefix && heavy.hasPrefix);
    if (packet.payloadLength != 0) {
      Registers.add(tally, PACKETS, 1);
      isHeavy = isHeavy || heavy.admits(packet, tally[PACKETS]);
    }
    boolean isSyn = packet.hasAny(Packet.SYN);
    if (heavy.found && isSyn) {
      records.forgetPredecessor(heavy.slot);
    }
    if (buckets != 0 && (isHeavy || isShutOut || isSyn) && records.belongsTo(bucket, packet)) {
      records.forgetPredecessor(bucket);
    }

    if (packet.payloadLength != 0 && (isHeavy || (buckets != 0 && !isShutOut))) {
      int slot = isHeavy ? heavy.slot : bucket;
      if (records.belongsTo(slot, packet) || takeOver(slot, isHeavy, packet)) {
        follow(slot, packet);
        if (isHeavy) {
          heavy.addWeight();
        }
      }
    }
  }

  private boolean takeOver(int slot, boolean isHeavy, Packet packet) {
    long counted = records.packets[slot];
    long disordered = records.outOfOrder[slot];
    boolean suspicious =
        isHeavy ? disordered << 16 > counted * heavyThreshold : disordered >= reportAt;
    boolean givesWay =
        isHeavy
            || suspicious
            || records.owners[slot] == 0
            || counted > maxPackets
            || Registers.elapsed(records.times[slot], packet.time) > staleAfter;
    if (!givesWay) {
      return false;
    }
    if (counted != 0 && (suspicious || everyEviction)) {
      if (packet.digestSent) {
        Registers.add(tally, DEFERRED, 1);
        return false;
      }
      Registers.add(tally, REPORTS, 1);
      records.report(slot, tally[REPORTS], reports);
      packet.digestSent = true;
    }
    Registers.add(tally, RECORDS, 1);
    records.open(slot, tally[RECORDS], packet);
    if (isHeavy) {
      heavy.storePrefixAndReceiver(packet, prefixId);
    }
    return true;
  }

  private void follow(int slot, Packet packet) {
    int own = Hashes.fingerprint(packet.forward);
    order.mark = records.marks[slot];
    order.highestEnd = records.highestEnds[slot];
    order.apply(packet, definition, records.owners[slot] == own);
    records.owners[slot] = own;
    records.marks[slot] = order.mark;
    records.highestEnds[slot] = order.highestEnd;
    records.times[slot] = packet.time;
    if (order.compared) {
      Registers.add(records.packets, slot, 1);
      Registers.add(tally, COMPARED, 1);
      for (int row = 0; row < SKETCH_ROWS && sketchWidth != 0; row++) {
        Registers.add(
            sketch, row * sketchWidth + Hashes.slot(prefixId, SKETCH_HASH + row, sketchWidth), 1);
      }
    }
    if (order.outOfOrder) {
      Registers.add(records.outOfOrder, slot, 1);
      Registers.add(tally, OUT_OF_ORDER, 1);
    }
  }

  private void configure(Tables.Settings settings) {
    heavy.configure(settings);
    definition = (int) settings.get("definition");
    remoteOnly = settings.get("remote_only") == 1;
    everyEviction = settings.get("every_eviction") == 1;
    ipv4HostBits = (int) settings.get("ipv4_host_bits");
    ipv6HostBits = (int) settings.get("ipv6_host_bits");
    buckets = (int) settings.get("buckets");
    staleAfter = settings.get("stale_after");
    maxPackets = settings.get("max_packets");
    reportAt = settings.get("report_at");
    heavyThreshold = settings.get("heavy_threshold");
  }

  private void configureSketch(Tables.Settings settings) {
    Registers.checkRoom(SKETCH_ROWS * settings.get("width"), sketch.length);
    sketchWidth = (int) settings.get("width");
  }

  private void configureAdmission(Tables.Settings settings) {
    skipMask = settings.get("skip_mask");
    excludesPrefix = settings.get("excludes_prefix") == 1;
  }
}
