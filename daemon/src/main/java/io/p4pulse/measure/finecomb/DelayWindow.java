package io.p4pulse.measure.finecomb;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;

/**
 * The delay over the latest intervals. Each interval is weighted by its number of packets, and not
 * by its number of samples.
 */
final class DelayWindow {
  /** A value in seconds, and its 95% confidence interval if it has one. */
  record Figure(double value, OptionalDouble low, OptionalDouble high) {}

  /** The deviation is absent if every interval had its samples in one bucket. */
  record Delay(long samples, Figure mean, Optional<Figure> deviation) {}

  private record Entry(long nanos, DelaySums.Estimate estimate) {}

  private final long lengthNanos;
  private final Deque<Entry> entries = new ArrayDeque<>();

  DelayWindow(long lengthNanos) {
    this.lengthNanos = lengthNanos;
  }

  void add(long nanos, DelaySums.Estimate estimate) {
    entries.add(new Entry(nanos, estimate));
  }

  void expire(long nanos) {
    while (!entries.isEmpty() && nanos - entries.element().nanos() >= lengthNanos) {
      entries.remove();
    }
  }

  void clear() {
    entries.clear();
  }

  Optional<Delay> delay() {
    List<DelaySums.Estimate> all = entries.stream().map(Entry::estimate).toList();
    if (all.isEmpty()) {
      return Optional.empty();
    }
    long samples = all.stream().mapToLong(DelaySums.Estimate::samples).sum();
    double mean = average(all, DelaySums.Estimate::mean);
    List<DelaySums.Estimate> spread =
        all.stream().filter(each -> each.buckets() > 1 || each.samples() == 1).toList();
    int degreesOfFreedom = spread.stream().mapToInt(DelaySums.Estimate::buckets).sum() - 1;
    if (degreesOfFreedom < 1) {
      return Optional.of(
          new Delay(samples, figure(mean, Double.NaN, Double.NaN), Optional.empty()));
    }
    double variance =
        average(spread, each -> each.variance() * (each.samples() - 1) / each.samples())
            + average(all, each -> square(each.mean() - mean));
    double quantile = studentQuantile(degreesOfFreedom);
    double margin = quantile * errorOfAverage(all, each -> errorOfMean(each, variance));
    double varianceError =
        errorOfAverage(spread, each -> each.buckets() > 1 ? each.varianceError() : variance * 2);
    double deviation = Math.sqrt(variance);
    double factor = variance == 0 ? 1 : Math.exp(quantile * varianceError / (2 * variance));
    return Optional.of(
        new Delay(
            samples,
            figure(mean, Math.max(0, mean - margin), mean + margin),
            Optional.of(figure(deviation, deviation / factor, deviation * factor))));
  }

  // If every packet of an interval is a sample, the interval's mean is exact.
  private static double errorOfMean(DelaySums.Estimate interval, double overallVariance) {
    double variance = interval.buckets() > 1 ? interval.variance() : overallVariance;
    return Math.sqrt(variance * Math.max(0, 1.0 / interval.samples() - 1.0 / interval.packets()));
  }

  private static double average(
      List<DelaySums.Estimate> intervals, ToDoubleFunction<DelaySums.Estimate> value) {
    return intervals.stream().mapToDouble(each -> each.packets() * value.applyAsDouble(each)).sum()
        / packets(intervals);
  }

  private static double errorOfAverage(
      List<DelaySums.Estimate> intervals, ToDoubleFunction<DelaySums.Estimate> error) {
    return Math.sqrt(
            intervals.stream()
                .mapToDouble(each -> square(each.packets() * error.applyAsDouble(each)))
                .sum())
        / packets(intervals);
  }

  private static double packets(List<DelaySums.Estimate> intervals) {
    return intervals.stream().mapToDouble(each -> (double) each.packets()).sum();
  }

  /**
   * The 97.5th percentile of Student's t distribution, from its series expansion in the inverse of
   * the degrees of freedom.
   */
  private static double studentQuantile(double degreesOfFreedom) {
    return degreesOfFreedom == 1
        ? 12.71
        : 1.96
            + (2.372
                    + (2.823 + (2.556 + 1.59 / degreesOfFreedom) / degreesOfFreedom)
                        / degreesOfFreedom)
                / degreesOfFreedom;
  }

  private static double square(double value) {
    return value * value;
  }

  private static Figure figure(double nanos, double low, double high) {
    return new Figure(nanos / 1e9, seconds(low), seconds(high));
  }

  private static OptionalDouble seconds(double nanos) {
    return Double.isFinite(nanos) ? OptionalDouble.of(nanos / 1e9) : OptionalDouble.empty();
  }
}
