package io.p4pulse.measure;

import java.util.List;
import java.util.Locale;

/** The share of the latest tries that found a table full. */
public final class Strain {
  private static final double TRIES_PER_VERDICT = 1000;
  private static final double BEARABLE = 0.01;

  private double triesBefore = Double.NaN;
  private double failuresBefore;
  private double share;

  /** Takes running totals. */
  public void update(double tries, double failures) {
    if (tries - triesBefore >= TRIES_PER_VERDICT) {
      share = (failures - failuresBefore) / (tries - triesBefore);
    } else if (tries >= triesBefore) {
      return;
    }
    triesBefore = tries;
    failuresBefore = failures;
  }

  /** The tries are named in the plural. */
  public List<Sizing> verdict(String key, int size, String tries) {
    String advice =
        String.format(
            Locale.ROOT,
            "%.0f%% of the %s find no room; try %d",
            100 * share,
            tries,
            (long) Math.ceil(2 / Math.max(0.125, 1 - share)) * size);
    return share > BEARABLE ? List.of(new Sizing(key, true, advice)) : List.of();
  }
}
