package io.p4pulse.softswitch.pipeline;

import java.util.List;

/** The twin of fair_sample.p4. */
final class FairSample {
  private static final int HIGHEST_PRESSURE = 32;
  private static final int EPOCH = 0;
  private static final int LOAD = 1;
  private static final int SENT = 1;
  private static final int PRESSURE = 2;
  private static final int TOTAL = 3;
  private static final int CEILING = 4;

  private final Slots cells;
  private final int[] pace;
  private final int allowance;
  private int buckets;
  private int budget;

  FairSample(Registers registers, String name, int allowance) {
    cells = registers.slots(name, List.of("epochs", "loads"));
    pace = registers.narrow(name + ".pace", CEILING + 1);
    this.allowance = allowance;
  }

  void configure(Tables.Settings settings) {
    Registers.checkRoom(settings.get("buckets"), cells.size());
    buckets = (int) settings.get("buckets");
    budget = (int) settings.get("budget");
  }

  int apply(int epoch, long prefixId, long lot) {
    int bucket = Hashes.slot(prefixId, 0, buckets);
    int age = epoch - cells.narrow(bucket, EPOCH);
    int load = (age == 0 || age == 1 ? cells.narrow(bucket, LOAD) >>> age : 0) + 1;
    cells.setNarrow(bucket, EPOCH, epoch);
    cells.setNarrow(bucket, LOAD, load);
    if (pace[EPOCH] != epoch) {
      pace[PRESSURE] -= pace[PRESSURE] != 0 && pace[SENT] < budget >> 2 ? 1 : 0;
      pace[SENT] = 0;
      pace[EPOCH] = epoch;
      pace[TOTAL] >>>= 1;
      pace[CEILING] -= pace[CEILING] != 0 && pace[TOTAL] >>> pace[CEILING] < budget >> 3 ? 1 : 0;
    }
    pace[CEILING] += ++pace[TOTAL] >>> pace[CEILING] > budget >> 1 ? 1 : 0;
    int bits = Integer.SIZE - 1 - Integer.numberOfLeadingZeros(load | 1);
    int shift = Math.min(pace[CEILING], Math.max(0, bits + pace[PRESSURE] - allowance));
    if (lot << shift >>> 32 != 0) {
      return 0;
    }
    if (++pace[SENT] >= budget && pace[PRESSURE] < HIGHEST_PRESSURE) {
      pace[SENT] = budget - (budget >> 3);
      pace[PRESSURE]++;
    }
    return shift + 1;
  }
}
