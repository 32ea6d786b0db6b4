package io.p4pulse.bench;

import io.p4pulse.measure.finecomb.LinkCoverage;
import io.p4pulse.measure.finecomb.PaperExperiment;
import io.p4pulse.measure.fridge.Coverage;
import io.p4pulse.measure.fridge.LayoutExperiment;
import io.p4pulse.measure.fridge.RateChange;
import io.p4pulse.measure.fridge.TableContest;
import io.p4pulse.measure.rodic.SprayingExperiment;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes tables and plots of docs/accuracy.md: all, or those of the parts that are named. */
public final class Accuracy {
  private static final String PAGE = "accuracy.md";
  private static final int SEEDS = 200;

  private Accuracy() {}

  public static void main(String[] arguments) throws Exception {
    System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "warn");
    List<String> all = List.of("fridges", "tuning", "intervals", "table", "links", "flows");
    for (String part : arguments.length == 0 ? all : List.of(arguments)) {
      switch (part) {
        case "fridges" ->
            LayoutExperiment.tabulate(
                new Figures(PAGE, part, "1,024 slots as", "pairs", "p50", "p95", "p99"));
        case "tuning" -> tuning();
        case "intervals" -> intervals();
        case "table" -> table();
        case "links" ->
            PaperExperiment.tabulate(
                new Figures(
                    PAGE,
                    part,
                    "loss",
                    "reordering",
                    "mean",
                    "deviation",
                    "one interval's loss",
                    "total loss",
                    "LDA: mean",
                    "LDA: total loss"));
        case "flows" ->
            SprayingExperiment.tabulate(
                new Figures(
                    PAGE,
                    part,
                    "load",
                    "lost",
                    "*n*",
                    "reordering only",
                    "loss only",
                    "RoDiC",
                    "RoDiC, γ = 6"));
        default -> throw new IllegalArgumentException(part + " is not one of " + all);
      }
    }
  }

  private static void tuning() throws Exception {
    Figures table =
        new Figures(
            PAGE,
            "tuning",
            "requests a second",
            "`auto`, in the tenth second",
            "the best fixed *p*",
            "ratio");
    Plot plot =
        new Plot(
            "seconds after the change",
            IntStream.rangeClosed(1, RateChange.INTERVALS).mapToObj(String::valueOf).toList());
    for (RateChange change :
        List.of(new RateChange(50_000, 500_000, 30), new RateChange(500_000, 50_000, 30))) {
      double[] errors = change.auto();
      RateChange.Best best = change.bestFixed();
      double last = errors[RateChange.INTERVALS - 1];
      table.add(
          "%,.0f, then %,.0f | %.2f%% | %.2f%%, at 1/%d | %s",
          change.before(),
          change.after(),
          100 * last,
          100 * best.error(),
          best.inverse(),
          Figures.format("%.2f", last / best.error()));
      String name = change.after() > change.before() ? "rise" : "fall";
      plot.line("auto, after a " + name, errors);
      plot.line(
          "best fixed, after a " + name,
          Arrays.stream(errors).map(error -> best.error()).toArray());
    }
    table.write();
    plot.write("tuning.svg");
  }

  private static void intervals() throws Exception {
    Figures table =
        new Figures(PAGE, "intervals", "", "pairs", "mean", "p50", "p95", "p99", "deviation");
    table.add("one fridge, *p* = 1/8 | %s | ", shares(Coverage.ONE_FRIDGE.over(SEEDS)));
    table.add("two fridges, *p* = 0.5 and 0.03 | %s | ", shares(Coverage.TWO_FRIDGES.over(SEEDS)));
    table.add("`auto`, from its start | %s | ", shares(Coverage.AUTO.over(SEEDS)));
    table.add("RTT | %s | ", shares(Coverage.RTT.over(SEEDS)));
    double[] link = LinkCoverage.over(SEEDS);
    table.add(
        "a link | %s", shares(Double.NaN, link[0], Double.NaN, Double.NaN, Double.NaN, link[1]));
    table.write();
  }

  private static String shares(double... shares) {
    return Arrays.stream(shares)
        .mapToObj(share -> Double.isNaN(share) ? "" : Figures.format("%.1f%%", 100 * share))
        .collect(Collectors.joining(" | "));
  }

  private static void table() throws Exception {
    Figures table =
        new Figures(
            PAGE,
            "table",
            "KiB",
            "fridge: setting",
            "count",
            "p50",
            "p99",
            "table: stages × expiry",
            "count",
            "p50",
            "p99");
    List<Integer> sizes = List.of(1, 4, 16, 64);
    double[][] tails = new double[2][sizes.size()];
    for (int i = 0; i < sizes.size(); i++) {
      TableContest contest = new TableContest(1024 * sizes.get(i), 40);
      TableContest.Result fridge = contest.fridge();
      TableContest.Result rtt = contest.table();
      table.add("%d | %s | %s", sizes.get(i), cells(fridge), cells(rtt));
      tails[0][i] = fridge.tail();
      tails[1][i] = rtt.tail();
    }
    table.write();
    Plot plot = new Plot("KiB", sizes.stream().map(String::valueOf).toList());
    plot.line("fridge: error of p99", tails[0]);
    plot.line("table: error of p99", tails[1]);
    plot.write("table.svg");
  }

  private static String cells(TableContest.Result result) {
    return String.format(
        Locale.ROOT,
        "%s | %.1f%% | %.1f%% | %.2f%%",
        result.setting(),
        100 * result.count(),
        100 * result.median(),
        100 * result.tail());
  }
}
