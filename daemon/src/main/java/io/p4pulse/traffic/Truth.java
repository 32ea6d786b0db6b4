package io.p4pulse.traffic;

import java.util.NavigableMap;
import java.util.OptionalDouble;
import java.util.TreeMap;

/**
 * Collects the true delays of one series in bounded memory, for comparison with the measured
 * values. The count and the mean are exact, and quantiles are accurate to 0.1%.
 */
public final class Truth {
  private static final double STEPS_PER_E = 1000;

  private final NavigableMap<Long, Long> countsByLogarithm = new TreeMap<>();
  private long count;
  private double sumNanos;

  public void add(long nanos) {
    countsByLogarithm.merge(Math.round(Math.log((double) nanos) * STEPS_PER_E), 1L, Long::sum);
    count++;
    sumNanos += (double) nanos;
  }

  public long count() {
    return count;
  }

  public OptionalDouble meanSeconds() {
    return count == 0 ? OptionalDouble.empty() : OptionalDouble.of(sumNanos / count / 1e9);
  }

  public OptionalDouble quantileSeconds(double fraction) {
    long seen = 0;
    for (var step : countsByLogarithm.entrySet()) {
      seen += step.getValue();
      if (seen >= fraction * count) {
        return OptionalDouble.of(Math.exp(step.getKey() / STEPS_PER_E) / 1e9);
      }
    }
    return OptionalDouble.empty();
  }
}
