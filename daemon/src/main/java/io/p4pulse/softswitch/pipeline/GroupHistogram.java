package io.p4pulse.softswitch.pipeline;

/**
 * A delay histogram with one row for each named group of prefixes; the twin of the GroupHistogram
 * control of groups.p4.
 */
final class GroupHistogram {
  private final long[] weights;
  private final long[] sum;
  private final long[] extremes;
  private final long[] verdicts;
  private long rows;

  GroupHistogram(String owner, Registers registers, Tables tables) {
    String name = owner + "_groups";
    weights = registers.wideSlots(name + ".weights");
    sum = registers.wideSlots(name + ".sum");
    extremes = registers.wideSlots(name + ".extremes");
    verdicts = registers.wideSlots(name + ".verdicts");
    tables.declareSettings(name, this::configure);
  }

  void add(long groupRow, long limit, Sample sample) {
    if (groupRow >= rows) {
      return;
    }
    int row = (int) groupRow;
    Histogram.stretch(extremes, 2 * row, sample.delay);
    Registers.add(sum, row, Histogram.weighted(sample.delay, sample.weight));
    Registers.add(weights, row * Histogram.BINS + sample.bin, sample.weight);
    if (limit != 0) {
      Registers.add(
          verdicts,
          2 * row + (sample.delay > limit ? 1 : 0),
          sample.weight / Histogram.UNIT_WEIGHT);
    }
  }

  private void configure(Tables.Settings settings) {
    long wanted = settings.get("rows");
    Registers.checkRoom(wanted * Histogram.BINS, weights.length);
    Registers.checkRoom(wanted, sum.length);
    Registers.checkRoom(2 * wanted, Math.min(extremes.length, verdicts.length));
    rows = wanted;
  }
}
