package io.p4pulse.softswitch.pipeline;

/**
 * Keeps one sampler of health reports within its share of the budget; the twin of pace.p4. The
 * sampler's pressure rises when it sends too many reports in an epoch, which is about a second, and
 * falls when it could send more. Every four steps of pressure halve the probability of a report.
 */
final class Pace {
  private static final int HIGHEST_PRESSURE = 112;
  private static final int EPOCH = 0;
  private static final int SENT = 1;
  private static final int PRESSURE = 2;
  private static final int ALLOWED = 3;
  private static final int LIMIT = 4;

  /** The settings that all samplers share; the twin of fair_settings_t. */
  static final class Settings {
    int buckets;
    int budget;
    int epoch;
    int lastReports;
  }

  private final int[] cells;

  Pace(Registers registers, String control) {
    cells = registers.narrow(control + ".paces", LIMIT + 1);
  }

  void read(Settings config, boolean takesTheRest) {
    if (cells[EPOCH] == config.epoch && cells[ALLOWED] != 0) {
      return;
    }
    int sent = cells[SENT];
    int borrowed =
        takesTheRest
            ? 3 * config.budget + Math.min(0, sent - config.lastReports)
            : Math.min(
                sent + (sent >> 1),
                cells[ALLOWED] + config.budget - (config.budget >> 4) - (config.lastReports >>> 2));
    int allowed = Math.max(config.budget - (config.budget >> 2), borrowed);
    int relief = sent < allowed >> 2 ? 4 : sent < allowed - (allowed >> 2) ? 1 : 0;
    cells[PRESSURE] = Math.max(0, cells[PRESSURE] - relief);
    cells[EPOCH] = config.epoch;
    cells[SENT] = 0;
    cells[ALLOWED] = allowed;
    cells[LIMIT] = allowed;
  }

  int halvings(long lot) {
    return (cells[PRESSURE] + (int) (lot & 3)) >> 2;
  }

  int allowed() {
    return cells[ALLOWED];
  }

  boolean isUnderPressure() {
    return cells[PRESSURE] != 0;
  }

  boolean isSpent() {
    return cells[SENT] >= cells[ALLOWED] + (cells[ALLOWED] >> 2);
  }

  void onReport(boolean hasEffect) {
    if (++cells[SENT] >= cells[LIMIT] && hasEffect && cells[PRESSURE] < HIGHEST_PRESSURE) {
      cells[PRESSURE] += cells[LIMIT] == cells[ALLOWED] ? 1 : 4;
      cells[LIMIT] = cells[SENT] + (cells[ALLOWED] >> 4) + 1;
    }
  }

  /**
   * Counts an event in a bucket, whose load decays with each epoch, and returns log2 of that load;
   * the twin of the Weigh control. The register of loads must directly follow the register of
   * epochs.
   */
  static int weigh(Slots cells, int epochs, int bucket, int now) {
    int age = now - cells.narrow(bucket, epochs);
    int load = (age == 0 || age == 1 ? cells.narrow(bucket, epochs + 1) >>> age : 0) + 1;
    cells.setNarrow(bucket, epochs, now);
    cells.setNarrow(bucket, epochs + 1, load);
    return Integer.SIZE - 1 - Integer.numberOfLeadingZeros(load | 1);
  }

  /** Returns true with a probability of 1 in 2^shift, given a random 32-bit number. */
  static boolean wins(long lot, int shift) {
    return lot << shift >>> Integer.SIZE == 0;
  }
}
