package io.p4pulse.measure.fridge;

import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Twin;
import java.util.stream.IntStream;

/**
 * Delays between half and twice a typical delay, plus 0.5% that are a thousand times as long,
 * measured with the automatic layout.
 */
public record FarCluster(int slots, double rate, double answered, double typicalSeconds) {
  private static final double SHARE = 0.005;

  /**
   * The result of one run.
   *
   * @param foundAfter the seconds until the cluster shows, or infinity
   * @param error the error of the cluster's share among the pairs that were counted from then on
   */
  public record Result(double foundAfter, double error) {}

  public Result run(long seed, int seconds) throws Exception {
    long[] nanos = {0};
    Twin twin =
        new Twin(Requests.config("[{slots: " + slots + "}]"), new WindowClock(() -> nanos[0]));
    Requests requests = new Requests(twin, seed);
    requests.answered = answered;
    requests.law =
        random ->
            typicalSeconds
                * Math.pow(4, random.nextDouble() - 0.5)
                * (random.nextDouble() < SHARE ? 1000 : 1);
    requests.poll();
    double foundAfter = Double.POSITIVE_INFINITY;
    Distribution atStart = Distribution.EMPTY;
    for (int second = 1; second <= seconds; second++) {
      requests.play(rate, 1);
      nanos[0] += PathRig.SECOND;
      if (farShare(requests.poll()) > 0 && second < foundAfter) {
        foundAfter = second;
        atStart = requests.poll();
      }
    }
    return new Result(foundAfter, farShare(requests.poll().since(atStart)) / SHARE - 1);
  }

  private double farShare(Distribution delays) {
    return IntStream.range(Bins.of((long) (100e9 * typicalSeconds)), Bins.COUNT)
            .mapToDouble(delays::weight)
            .sum()
        / Math.max(1, delays.count());
  }
}
