package io.p4pulse.measure.fridge;

import io.p4pulse.snapshot.Distribution;
import io.p4pulse.testing.Twin;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/**
 * A fridge against the RTT paper's table in the same bytes, each at the best setting that a search
 * finds.
 */
public record TableContest(int bytes, int seeds) {
  private static final double RATE = 200_000;
  private static final int BYTES_IN_TABLE = 12;
  private static final int BYTES_IN_FRIDGE = 16;
  // A search's winner was partly lucky, so it is measured again on other seeds.
  private static final int FRESH_SEEDS = 1000;

  /** Root mean squares of relative errors. */
  public record Result(String setting, double count, double median, double tail) {}

  public Result fridge() throws Exception {
    int slots = bytes / BYTES_IN_FRIDGE;
    Map<String, String> configs = new LinkedHashMap<>();
    for (int lifetime : new int[] {8, 16, 32, 64, 128}) {
      double probability = Math.min(1, slots / (RATE * lifetime / 1000));
      configs.put(
          String.format(Locale.ROOT, "*p* = %.3f", probability),
          Requests.config("[{slots: %d, entry_probability: %s}]".formatted(slots, probability)));
    }
    return best("delay", configs);
  }

  public Result table() throws Exception {
    Map<String, String> configs = new LinkedHashMap<>();
    for (int stages : new int[] {1, 4}) {
      for (int expiry : new int[] {32, 48, 56, 64, 96}) {
        String table =
            "stages: %d, slots_per_stage: %d, expiry: %dms"
                .formatted(stages, bytes / BYTES_IN_TABLE / stages, expiry);
        configs.put(stages + " × " + expiry + " ms", Requests.config("enabled: false", table));
      }
    }
    return best("rtt", configs);
  }

  private Result best(String route, Map<String, String> configs) throws Exception {
    Result best = null;
    for (var config : configs.entrySet()) {
      Result result = measure(route, config.getKey(), config.getValue(), 0, seeds / 4);
      best = best == null || result.tail() < best.tail() ? result : best;
    }
    return measure(route, best.setting(), configs.get(best.setting()), FRESH_SEEDS, seeds);
  }

  private static Result measure(
      String route, String setting, String config, int firstSeed, int count) throws Exception {
    double[] squares = new double[4];
    for (int seed = firstSeed; seed < firstSeed + count; seed++) {
      Twin twin = new Twin(config);
      Requests requests = new Requests(twin, seed);
      requests.play(RATE, 0.2);
      Distribution before = twin.report(route).series().get(0).distribution();
      double[] truth = requests.play(RATE, 1);
      double[] errors =
          Requests.errors(twin.report(route).series().get(0).distribution().since(before), truth);
      Arrays.setAll(squares, i -> squares[i] + errors[i] * errors[i] / count);
    }
    return new Result(setting, Math.sqrt(squares[0]), Math.sqrt(squares[1]), Math.sqrt(squares[3]));
  }
}
