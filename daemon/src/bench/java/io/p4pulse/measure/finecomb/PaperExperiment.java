package io.p4pulse.measure.finecomb;

import io.p4pulse.bench.Figures;
import io.p4pulse.measure.finecomb.PaperWorkload.Result;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.ToDoubleFunction;

/** FineComb and LDA on the paper's workload, at its full size. */
public final class PaperExperiment {
  private static final int INTERVALS = 20;

  private PaperExperiment() {}

  /** Each cell is the worse of a run with late packets and one with early ones. */
  public static void tabulate(Figures table) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(2);
    for (double loss : new double[] {1e-4, 1e-3, 1e-2}) {
      for (double reordering : new double[] {4e-6, 4e-4, 4e-3, 4e-2}) {
        PaperWorkload late = new PaperWorkload(5_000_000, loss, reordering, true);
        PaperWorkload early = new PaperWorkload(5_000_000, loss, reordering, false);
        var runs =
            pool.invokeAll(
                List.<Callable<Result>>of(
                    () -> late.run(late.fineComb(), 1, INTERVALS),
                    () -> early.run(early.fineComb(), 2, INTERVALS),
                    () -> early.run(early.lda(), 2, 4)));
        List<Result> own = List.of(runs.get(0).get(), runs.get(1).get());

        table.add(
            "%s | %s | %s | %s | %s | %s | %s",
            power(loss),
            power(reordering),
            worst(own, Result::meanError),
            worst(own, Result::deviationError),
            published(own),
            worst(own, Result::lossError),
            worst(List.of(runs.get(2).get()), Result::meanError));
      }
    }
    pool.shutdown();
    table.write();
  }

  private static String published(List<Result> results) {
    long count = results.stream().mapToLong(Result::published).sum();
    return count == 0
        ? "none"
        : 100 * count / (2 * INTERVALS) + "%, off by " + worst(results, Result::intervalLossError);
  }

  private static String power(double value) {
    return String.format(Locale.ROOT, "%.0e", value).replace("e-0", "e-");
  }

  private static String worst(List<Result> results, ToDoubleFunction<Result> figure) {
    double error = results.stream().mapToDouble(figure).max().orElseThrow();
    return Double.isInfinite(error)
        ? "none"
        : Figures.format(error < 0.1 ? "%.2f%%" : "%,.0f%%", 100 * error);
  }

  /** Prints every run's figures, for the named settings or for all. */
  public static void main(String[] arguments) throws Exception {
    for (double loss : new double[] {1e-4, 1e-3, 1e-2}) {
      for (double reordering : new double[] {4e-6, 4e-4, 4e-3, 4e-2}) {
        for (boolean isLate : new boolean[] {true, false}) {
          PaperWorkload workload = new PaperWorkload(5_000_000, loss, reordering, isLate);
          Map<String, String> settings =
              Map.of(
                  "finecomb",
                  workload.fineComb(),
                  "lda",
                  workload.lda(),
                  "banks",
                  "plan: {packets: 5000000}");
          for (String name : arguments.length == 0 ? settings.keySet() : List.of(arguments)) {
            Result result = workload.run(settings.get(name), isLate ? 1 : 2, 10);
            System.out.println(name + " " + workload + " " + result);
          }
        }
      }
    }
  }
}
