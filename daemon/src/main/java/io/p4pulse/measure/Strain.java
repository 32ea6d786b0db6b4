package io.p4pulse.measure;

import io.p4pulse.Internal;
import java.util.List;
import java.util.Locale;

/** Tracks the share of recent insertions that failed because a table was full. */
public final class Strain {
  private static final double MIN_ATTEMPTS = 1000;
  private static final double MAX_FAILURE_SHARE = 0.01;

  private double triesBefore = Double.NaN;
  private double failuresBefore;
  private double share;

  /** Takes the running totals of attempted and failed insertions. */
  public void update(double tries, double failures) {
    if (tries - triesBefore >= MIN_ATTEMPTS) {
      share = (failures - failuresBefore) / (tries - triesBefore);
    } else if (tries >= triesBefore) {
      return;
    }
    triesBefore = tries;
    failuresBefore = failures;
  }

  /**
   * Advises a larger table if too many insertions fail. {@code tries} is the plural noun for what
   * is inserted, such as "packets".
   */
  public List<Sizing> verdict(String key, int size, String tries) {
    return verdict(key, size, Integer.MAX_VALUE, tries);
  }

  /** Gives the same advice for a table whose size has a maximum. */
  @Internal
  public List<Sizing> verdict(String key, int size, int maxSize, String tries) {
    String advice =
        String.format(
            Locale.ROOT,
            "%.0f%% of the %s find no free slot in the table; %s",
            100 * share,
            tries,
            Sizing.raise(size, (long) Math.ceil(2 / Math.max(0.125, 1 - share)) * size, maxSize));
    return share > MAX_FAILURE_SHARE ? List.of(new Sizing(key, true, advice)) : List.of();
  }
}
