package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Measures TCP RTT; the twin of rtt.p4. Each segment with new data is recorded in a hash table of
 * several stages, under the ACK number that it expects. The matching ACK removes the record and
 * gives a sample.
 */
final class RttTable {
  private static final int MAX_STAGES = 8;
  private static final int NONE = -1;
  private static final int RECORDED = 0;
  private static final int TABLE_FULL = 1;
  private static final int REPLACED = 2;
  private static final int NOT_FULL_SIZE = 3;
  private static final int AMBIGUOUS = 4;
  private static final int IMPLAUSIBLE = 5;
  private static final int SLOW = 6;

  private static final int FINGERPRINT = 0;
  private static final int SENDER = 1;

  private final Slots cells;
  private final long[] tally;
  private final long[] unguarded;
  private final Histogram histogram;
  private final SlowSampleBuffer slowSamples;
  private final LatestSamples latest;
  private final Groups groups;
  private final GroupHistogram byGroup;
  private final Sample sample = new Sample();
  private final long[] searchedIds = new long[2 * Pipeline.READ_AHEAD];
  private final int[] soughtFingerprints = new int[2 * Pipeline.READ_AHEAD];

  private int stages;
  private int slotsPerStage;
  private long expiry;
  private long longest;
  private long slowThreshold;
  private long shortestLength;
  private boolean replaceOldest;

  RttTable(Registers registers, Tables tables, SlowSampleBuffer slowSamples, Groups groups) {
    this.groups = groups;
    byGroup = new GroupHistogram("rtt", registers, tables);
    this.slowSamples = slowSamples;
    cells = registers.slots("rtt", List.of("fingerprints", "senders"), "times");
    latest = new LatestSamples(registers, tables);
    tally = registers.wide("rtt.tally", SLOW + 1);
    unguarded = registers.wide("rtt.unguarded", 1);
    histogram = new Histogram("rtt", 1, registers, tables);
    tables.declareSettings("rtt", this::configure);
  }

  void apply(Packet packet) {
    packet.digestSent = false;
    if (stages != 0 && packet.newAck) {
      sample(packet);
    } else if (stages != 0 && (packet.hiddenAck || packet.recovers)) {
      standIn(packet);
    }
    if (stages != 0 && packet.unguarded) {
      Registers.add(unguarded, 0, 1);
    }
    if (stages != 0 && packet.newData) {
      Registers.add(tally, record(packet), 1);
    }
  }

  /**
   * Loads into the CPU cache the cells that a range of packets will need. It goes stage by stage,
   * and stops for each packet at the stage where its search will end.
   */
  void prefetch(Packet[] batch, int from, int to) {
    int searches = 0;
    for (int i = from; i < to; i++) {
      Packet packet = batch[i];
      if (packet.kind == Packet.Kind.TCP) {
        searchedIds[searches] = packet.ackId;
        soughtFingerprints[searches] = Hashes.fingerprint(packet.ackId);
        searches += packet.newAck ? 1 : 0;
        searchedIds[searches] = packet.dataId;
        soughtFingerprints[searches] = 0;
        searches += packet.newData ? 1 : 0;
        latest.queuePrefetch(LatestSamples.tagOf(packet.reverse));
      }
    }
    latest.prefetchQueued();
    for (int stage = 0; stage < stages && searches > 0; stage++) {
      for (int i = 0; i < searches; i++) {
        cells.queuePrefetch(slot(searchedIds[i], stage));
      }
      cells.prefetchQueued();
      searches = keepUnfinished(searches, stage);
    }
    // The remaining searches found no match or free slot. Those of data segments will check whether
    // a record can be reclaimed, which reads the latest sample of that record's flow.
    for (int stage = 0; stage < Math.min(2, stages); stage++) {
      for (int i = 0; i < searches; i++) {
        latest.queuePrefetch(cells.narrow(slot(searchedIds[i], stage), SENDER));
      }
      latest.prefetchQueued();
    }
  }

  // Keeps only the searches that do not end in this stage. The loop body avoids a branch, because
  // the processor could not predict it.
  private int keepUnfinished(int searches, int stage) {
    int kept = 0;
    for (int i = 0; i < searches; i++) {
      int difference =
          cells.narrow(slot(searchedIds[i], stage), FINGERPRINT) ^ soughtFingerprints[i];
      searchedIds[kept] = searchedIds[i];
      soughtFingerprints[kept] = soughtFingerprints[i];
      kept += (difference | -difference) >>> 31;
    }
    return kept;
  }

  private void sample(Packet packet) {
    int slot = take(packet.ackId);
    int tag = LatestSamples.tagOf(packet.reverse);
    long rtt = slot == NONE ? 0 : Registers.elapsed(cells.wide(slot), packet.time);
    if (slot == NONE || rtt > longest || cells.wide(slot) < packet.guardedSince) {
      Registers.add(tally, IMPLAUSIBLE, rtt > longest ? 1 : 0);
      latest.forget(tag);
      return;
    }
    latest.keep(tag, cells.wide(slot), rtt);
    count(packet, rtt, Histogram.UNIT_WEIGHT);
    if (rtt > slowThreshold) {
      Registers.add(tally, SLOW, 1);
      slowSamples.add(tally[SLOW], packet, rtt);
      packet.digestSent = true;
    }
  }

  private void standIn(Packet packet) {
    int tag = LatestSamples.tagOf(packet.reverse);
    long due = latest.due(tag, packet);
    if (due != 0) {
      count(packet, latest.rtt(tag), due * Histogram.UNIT_WEIGHT);
      latest.onStoodIn(tag, sample.bin);
    }
  }

  private void count(Packet packet, long rtt, long weight) {
    sample.set(rtt, weight, histogram.add(rtt, weight, 0));
    long[] group = groups.of(packet);
    byGroup.add(group[Groups.ROW], group[Groups.LIMIT], sample);
  }

  private int record(Packet packet) {
    if (packet.unverified && take(packet.dataId) != NONE) {
      return AMBIGUOUS;
    }
    if (packet.ipLength < shortestLength) {
      return NOT_FULL_SIZE;
    }
    int oldest = 0;
    long oldestAge = 0;
    for (int stage = 0; stage < stages; stage++) {
      int slot = slot(packet.dataId, stage);
      long age = Registers.elapsed(cells.wide(slot), packet.time);
      if (cells.narrow(slot, FINGERPRINT) == 0 || age > expiry) {
        store(slot, packet);
        return RECORDED;
      }
      if (age >= oldestAge) {
        oldest = slot;
        oldestAge = age;
      }
    }
    for (int stage = 0; stage < stages && latest.reclaims(); stage++) {
      int slot = slot(packet.dataId, stage);
      if (latest.reclaim(cells.narrow(slot, SENDER), cells.wide(slot))) {
        store(slot, packet);
        return RECORDED;
      }
    }
    if (!replaceOldest) {
      return TABLE_FULL;
    }
    store(oldest, packet);
    return REPLACED;
  }

  private void store(int slot, Packet packet) {
    cells.setNarrow(slot, FINGERPRINT, Hashes.fingerprint(packet.dataId));
    cells.setWide(slot, packet.time);
    if (latest.reclaims()) {
      cells.setNarrow(slot, SENDER, packet.unheard ? 0 : LatestSamples.tagOf(packet.forward));
    }
  }

  private int take(long id) {
    for (int stage = 0; stage < stages; stage++) {
      int slot = slot(id, stage);
      if (cells.narrow(slot, FINGERPRINT) == Hashes.fingerprint(id)) {
        cells.setNarrow(slot, FINGERPRINT, 0);
        return slot;
      }
    }
    return NONE;
  }

  private int slot(long id, int stage) {
    return stage * slotsPerStage + Hashes.slot(id, stage, slotsPerStage);
  }

  private void configure(Tables.Settings settings) {
    long usedStages = Math.min(MAX_STAGES, settings.get("stages"));
    Registers.checkRoom(usedStages * settings.get("slots_per_stage"), cells.size());
    stages = (int) usedStages;
    slotsPerStage = (int) settings.get("slots_per_stage");
    expiry = settings.get("expiry");
    longest = settings.get("longest");
    slowThreshold = settings.get("slow_threshold");
    shortestLength = settings.get("shortest_length");
    replaceOldest = settings.get("replace_oldest") == 1;
  }
}
