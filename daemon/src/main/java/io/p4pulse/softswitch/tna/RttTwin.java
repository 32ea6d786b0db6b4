package io.p4pulse.softswitch.tna;

import java.util.List;

/** Measures TCP RTT with a two-stage hash table of the segments in flight; the twin of rtt.p4. */
final class RttTwin {
  private static final int RECORDED = 0;
  private static final int TABLE_FULL = 1;
  private static final int NOT_FULL_SIZE = 3;
  private static final int IMPLAUSIBLE = 5;
  private static final int STOOD_IN = 6;
  private static final int CELLS = 7;

  private record Stage(Memory records, Store.Parameter expiry, Crc placing) {
    Stage(Store store, String name, int slots, Crc placing) {
      this(
          store.register(name + ".records", slots, 0, 0),
          store.parameter(name + ".expiry"),
          placing);
    }

    int apply(PacketMetadata pass) {
      int slot = placing.of(pass.id, pass.number) & (records.size() - 1);
      if (!pass.asks) {
        return records.take(pass, slot);
      }
      if (records.get(pass, slot, 0) != 0 && !records.isOlder(pass, slot, expiry)) {
        return 0;
      }
      records.setPair(pass, slot, pass.fingerprint, pass.now);
      return pass.fingerprint;
    }
  }

  private final Table settings;
  private final Table sizes;
  private final Table limits;
  private final Stage first;
  private final Stage second;
  private final LatestTwin latest;
  private final HistogramTwin histogram;
  private final Memory sum;
  private final Memory numbers;
  private final Memory tally;
  private final Store.DigestSender slowSamples;

  RttTwin(Store store, int slots, int guardSlots) {
    latest = new LatestTwin(store, guardSlots);
    settings = store.table("rtt.settings");
    sizes = store.table("rtt.sizes", Short.SIZE);
    limits = store.table("rtt.limits");
    first = new Stage(store, "rtt.first", slots, Crc.CASTAGNOLI);
    second = new Stage(store, "rtt.second", slots, Crc.KOOPMAN);
    histogram = new HistogramTwin(store, "rtt");
    sum = store.register("rtt.sum", 1, 0, 0);
    numbers = store.register("rtt.numbers", 1, 0, 0);
    tally = store.counter("rtt.tally", CELLS);
    slowSamples = store.digest("slow_sample");
  }

  void apply(PacketMetadata pass) {
    boolean isOn = settings.exact() != null;
    int delay = latest.apply(pass, isOn && pass.isNew ? search(pass) : 0);
    Table.Hit verdict = delay == 0 ? null : limits.longest(delay);
    if (verdict != null) {
      sample(pass, delay, verdict);
    }
    if (isOn && delay != 0 && pass.isNew == (verdict == null)) {
      tally.count(pass.isNew ? IMPLAUSIBLE : STOOD_IN);
    }
  }

  private int search(PacketMetadata pass) {
    if (pass.asks && sizes.longest(pass.length, pass.isIpv4 ? 1 : 0) == null) {
      tally.count(NOT_FULL_SIZE);
      return 0;
    }
    int result = first.apply(pass);
    if (result == 0) {
      result = second.apply(pass);
    }
    if (pass.asks) {
      tally.count(result == 0 ? TABLE_FULL : RECORDED);
    }
    return result;
  }

  private void sample(PacketMetadata pass, int rtt, Table.Hit verdict) {
    pass.isTaken = true;
    pass.delay = rtt;
    pass.bin = histogram.add(pass, rtt, HistogramTwin.UNIT_WEIGHT);
    sum.addWide(pass, 0, rtt);
    if (verdict.get("slow") == 1 && pass.isNew) {
      slowSamples.pack(
          pass,
          List.of(
              PacketMetadata.unsigned(numbers.countUp(pass, 0)),
              pass.destination(),
              pass.source(),
              PacketMetadata.unsigned(pass.destinationPort),
              PacketMetadata.unsigned(pass.sourcePort),
              PacketMetadata.unsigned(rtt)));
    }
  }
}
