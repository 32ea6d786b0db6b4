package io.p4pulse.measure.fridge;

import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.testing.Twin;
import java.util.Arrays;

/** 1,024 slots under a rate that changes, beside the best single fridge that a search finds. */
public record RateChange(double before, double after, int seeds) {
  public static final int INTERVALS = 10;
  private static final String AUTO = "[{slots: 1024, entry_probability: auto}]";

  /** The best entry probability, as 1 / inverse, and its error. */
  public record Best(int inverse, double error) {}

  /**
   * For each second after the change: the root mean square of the errors of the count and the
   * quantiles.
   */
  public double[] auto() throws Exception {
    double[] squares = new double[INTERVALS];
    for (int seed = 0; seed < seeds; seed++) {
      Requests requests = new Requests(new Twin(Requests.config(AUTO), WindowClock.still()), seed);
      Distribution earlier = requests.poll();
      for (int second = -INTERVALS; second < INTERVALS; second++) {
        double[] truth = requests.play(second < 0 ? before : after, 1);
        Distribution later = requests.poll();
        if (second >= 0) {
          squares[second] += meanSquare(later.since(earlier), truth) / seeds;
        }
        earlier = later;
      }
    }
    return Arrays.stream(squares).map(Math::sqrt).toArray();
  }

  public Best bestFixed() throws Exception {
    Best best = new Best(0, Double.POSITIVE_INFINITY);
    for (int inverse : new int[] {1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48}) {
      double squares = 0;
      for (int seed = 0; seed < seeds; seed++) {
        String fridges = "[{slots: 1024, entry_probability: " + 1.0 / inverse + "}]";
        Requests requests = new Requests(new Twin(Requests.config(fridges)), seed);
        requests.play(after, 0.1);
        Distribution earlier = requests.poll();
        double[] truth = requests.play(after, 1);
        squares += meanSquare(requests.poll().since(earlier), truth) / seeds;
      }
      best = Math.sqrt(squares) < best.error() ? new Best(inverse, Math.sqrt(squares)) : best;
    }
    return best;
  }

  private static double meanSquare(Distribution found, double[] truth) {
    return Arrays.stream(Requests.errors(found, truth))
        .map(error -> error * error)
        .average()
        .orElseThrow();
  }
}
