package io.p4pulse.measure.fridge;

import io.p4pulse.snapshot.Distribution;
import io.p4pulse.testing.Twin;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/**
 * Compares a fridge with the RTT paper's table in the same amount of memory. Each uses the setting
 * with the smallest error at p99 that a search finds.
 */
public enum TableContest {
  STEADY("steady, bounded", 200_000, 0.06, 1),
  /** It keeps the settings that suit the steady traffic. */
  DRIFT("then four times as slow", 200_000, 0.06, 1),
  LONG_TAIL("long tail", 50_000, 0.51, 4),
  BURSTS("the same in bursts", 50_000, 1.2, 4);

  private static final int BYTES_IN_TABLE = 12;
  private static final int BYTES_IN_FRIDGE = 16;
  private static final int SEEDS = 60;
  // A search's winner was partly lucky, so it is measured again on other seeds.
  private static final int FRESH_SEEDS = 1000;
  private static final double BURST_SECONDS = 0.065;

  /** Root mean squares of relative errors. */
  public record Result(double count, double median, double tail) {}

  public final String title;
  private final double rate;
  // Roughly the delays' p99.
  private final double tail;
  private final int seconds;

  TableContest(String title, double rate, double tail, int seconds) {
    this.title = title;
    this.rate = rate;
    this.tail = tail;
    this.seconds = seconds;
  }

  public Result fridge(int bytes) throws Exception {
    int slots = bytes / BYTES_IN_FRIDGE;
    return best(
        "delay",
        DoubleStream.of(0.25, 0.5, 1, 2, 4)
            .mapToObj(
                lifetime ->
                    Requests.config(
                        "[{slots: %d, entry_probability: %s}]"
                            .formatted(slots, Math.min(1, slots / (rate * lifetime * tail)))))
            .toList());
  }

  public Result table(int bytes) throws Exception {
    List<String> configs = new ArrayList<>();
    for (int stages : new int[] {1, 4}) {
      for (double expiry : new double[] {0.9, 1.08, 1.6, 3, 6}) {
        configs.add(
            Requests.config(
                "enabled: false",
                "reclaim: false, stages: %d, slots_per_stage: %d, expiry: %dms"
                    .formatted(
                        stages,
                        bytes / BYTES_IN_TABLE / stages,
                        Math.round(1000 * expiry * tail))));
      }
    }
    return best("rtt", configs);
  }

  private Result best(String route, List<String> configs) throws Exception {
    String best = null;
    double least = Double.POSITIVE_INFINITY;
    for (String config : configs) {
      double error = (this == DRIFT ? STEADY : this).measure(route, config, 0, SEEDS / 4).tail();
      best = error < least ? config : best;
      least = Math.min(least, error);
    }
    System.out.println(title + ": " + best);
    return measure(route, best, FRESH_SEEDS, SEEDS);
  }

  private Result measure(String route, String config, int firstSeed, int count) throws Exception {
    double[] squares = new double[4];
    for (int seed = firstSeed; seed < firstSeed + count; seed++) {
      Twin twin = new Twin(config);
      Requests requests = new Requests(twin, seed);
      play(requests, seconds == 1 ? 0.4 : 3);
      Distribution before = twin.report(route).series().get(0).distribution();
      double pairsBefore = twin.json(route).findValue("estimated_pairs").asDouble();
      double[] truth = play(requests, seconds);
      double[] errors =
          Requests.errors(twin.report(route).series().get(0).distribution().since(before), truth);
      errors[0] =
          (twin.json(route).findValue("estimated_pairs").asDouble() - pairsBefore) / truth.length
              - 1;
      Arrays.setAll(squares, i -> squares[i] + errors[i] * errors[i] / count);
    }
    return new Result(Math.sqrt(squares[0]), Math.sqrt(squares[1]), Math.sqrt(squares[3]));
  }

  private double[] play(Requests requests, double length) {
    if (this == STEADY || this == DRIFT) {
      requests.shortestSeconds = (this == DRIFT ? 4 : 1) * 62.5e-6;
      return requests.play(rate, length);
    }
    requests.answered = 0.13;
    List<double[]> parts = new ArrayList<>();
    for (int second = 0; second < length; second++) {
      requests.law = logNormal(this == BURSTS ? 4 : 1);
      parts.add(requests.play(this == BURSTS ? 8 * rate : rate, BURST_SECONDS));
      requests.law = logNormal(1);
      parts.add(requests.play(rate, 1 - BURST_SECONDS));
    }
    return parts.stream().flatMapToDouble(Arrays::stream).sorted().toArray();
  }

  // A median of 20 ms, and a p99 of 510.
  private static ToDoubleFunction<SplittableRandom> logNormal(double factor) {
    return random -> factor * 0.02 * Math.exp(1.392 * random.nextGaussian());
  }
}
