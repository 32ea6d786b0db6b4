package io.p4pulse.measure.fridge;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.testing.Twin;
import java.util.Arrays;

/**
 * Measures how often the 95% confidence intervals contain the true number of pairs, and the true
 * mean and quantiles of the distribution.
 */
public record Coverage(String config, String route, double rate, double seconds) {
  public static final Coverage ONE_FRIDGE = ofFridges("[{slots: 1024, entry_probability: 0.125}]");
  public static final Coverage TWO_FRIDGES =
      ofFridges("[{slots: 512, entry_probability: 0.5}, {slots: 512, entry_probability: 0.03}]");
  public static final Coverage AUTO =
      new Coverage(Requests.config("[{slots: 1024}]"), "delay", 100_000, 5);
  public static final Coverage RTT =
      new Coverage(Requests.config("enabled: false", "slots_per_stage: 256"), "rtt", 10_000, 1);

  private static Coverage ofFridges(String fridges) {
    return new Coverage(Requests.config(fridges), "delay", 100_000, 0.5);
  }

  /** The shares for the pairs, the mean, p50, p95 and p99. */
  public double[] over(int seeds) throws Exception {
    double[] shares = new double[5];
    for (int seed = 0; seed < seeds; seed++) {
      Twin twin = new Twin(config, WindowClock.still());
      Requests requests = new Requests(twin, seed);
      twin.report(route);
      long pairs = 0;
      for (double left = seconds; left > 0; left -= 0.5) {
        pairs += requests.play(rate, 0.5).length;
        twin.report(route);
      }
      pairs += requests.play(0, 1).length;
      JsonNode found = route.equals("rtt") ? twin.json(route) : twin.json(route).get("tcp_data");
      shares[0] += holds(found, "/estimated_pairs_%s", pairs);
      shares[1] += holds(found, "/mean_%s_seconds", requests.mean());
      for (int i = 0; i < Requests.QUANTILES.length; i++) {
        double fraction = Requests.QUANTILES[i];
        shares[2 + i] += holds(found, "/quantiles_%s/" + fraction, requests.quantile(fraction));
      }
    }
    return Arrays.stream(shares).map(count -> count / seeds).toArray();
  }

  /** An interval with one end absent is open at that end. */
  public static double holds(JsonNode found, String pointer, double truth) {
    JsonNode low = found.at(pointer.formatted("low"));
    JsonNode high = found.at(pointer.formatted("high"));
    if (low.isMissingNode() && high.isMissingNode()) {
      return Double.NaN;
    }
    return low.asDouble(0) <= truth && truth <= high.asDouble(Double.POSITIVE_INFINITY) ? 1 : 0;
  }
}
