package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Chooses which events are reported to the agent; the twin of fair_sample.p4. Within the budget of
 * reports, it takes all events of a prefix with little traffic, and a random sample of a busy
 * prefix.
 */
final class FairSample {
  static final int SKIPPED = 63;

  private static final int EPOCH = 0;
  private static final int TOTAL = 1;
  private static final int CEILING = 2;

  private final Slots cells;
  private final Pace pace;
  private final int[] whole;
  private final int allowance;

  FairSample(Registers registers, String name, int allowance) {
    cells = registers.slots(name, List.of("epochs", "loads"));
    pace = new Pace(registers, name);
    whole = registers.narrow(name + ".whole", CEILING + 1);
    this.allowance = allowance;
  }

  int buckets() {
    return cells.size();
  }

  /**
   * Returns 0 if the event is not sampled. Otherwise it returns a code of shift + 1, where the
   * event was sampled with a probability of 1 in 2^shift.
   *
   * @param lot a random 32-bit number
   * @param decided the code or {@link #SKIPPED} if an earlier event's decision also applies to this
   *     event, and otherwise 0
   */
  int apply(Pace.Settings config, long prefixId, long lot, int decided) {
    int bits = Pace.weigh(cells, EPOCH, Hashes.slot(prefixId, 0, config.buckets), config.epoch);
    pace.read(config, false);
    if (whole[EPOCH] != config.epoch) {
      whole[EPOCH] = config.epoch;
      whole[TOTAL] >>>= 1;
      whole[CEILING] -=
          whole[CEILING] != 0 && whole[TOTAL] >>> whole[CEILING] < config.budget >> 3 ? 1 : 0;
    }
    whole[CEILING] += ++whole[TOTAL] >>> whole[CEILING] > config.budget >> 1 ? 1 : 0;

    int shift = Math.min(whole[CEILING], Math.max(0, bits + pace.halvings(lot) - allowance));
    int code = decided == SKIPPED ? 0 : decided;
    if (decided == 0 && Pace.wins(lot, shift)) {
      code = shift + 1;
    }
    if (code != 0) {
      pace.onReport(shift < whole[CEILING]);
    }
    return code;
  }
}
