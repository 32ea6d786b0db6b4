package io.p4pulse.bench;

import com.google.common.math.StatsAccumulator;
import io.p4pulse.measure.finecomb.LinkCoverage;
import io.p4pulse.measure.finecomb.PaperExperiment;
import io.p4pulse.measure.fridge.Coverage;
import io.p4pulse.measure.fridge.FarCluster;
import io.p4pulse.measure.fridge.LayoutExperiment;
import io.p4pulse.measure.fridge.RateChange;
import io.p4pulse.measure.fridge.TableContest;
import io.p4pulse.measure.reorder.ShareExperiment;
import io.p4pulse.measure.rodic.SprayingExperiment;
import io.p4pulse.measure.rtt.LossExperiment;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Writes tables and plots of docs/accuracy.md: all, or those of the parts that are named. */
public final class Accuracy {
  private static final String PAGE = "accuracy.md";
  private static final int SEEDS = 200;

  private Accuracy() {}

  public static void main(String[] arguments) throws Exception {
    System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "warn");
    List<String> all =
        List.of(
            "fridges", "tuning", "far", "table", "intervals", "loss", "shares", "links", "flows");
    for (String part : arguments.length == 0 ? all : List.of(arguments)) {
      switch (part) {
        case "fridges" ->
            LayoutExperiment.tabulate(
                new Figures(PAGE, part, "1,024 slots as", "pairs", "p50", "p95", "p99"));
        case "tuning" -> tuning();
        case "intervals" -> intervals();
        case "table" -> table();
        case "far" -> farCluster();
        case "loss" ->
            LossExperiment.tabulate(
                new Figures(
                    PAGE,
                    part,
                    "the tap is",
                    "truth",
                    "`analyze`",
                    "v1model",
                    "Tofino",
                    "`under_loss: skip`",
                    "false samples"));
        case "shares" ->
            ShareExperiment.tabulate(
                new Figures(
                    PAGE,
                    part,
                    "",
                    "recall",
                    "precision",
                    "share / truth",
                    "digests per 1,000 segments"));
        case "links" ->
            PaperExperiment.tabulate(
                new Figures(
                    PAGE,
                    part,
                    "loss",
                    "reordering",
                    "mean",
                    "deviation",
                    "intervals with a loss of their own",
                    "total loss",
                    "LDA's mean"));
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
    }
    table.write();
  }

  private static void intervals() throws Exception {
    Figures table =
        new Figures(PAGE, "intervals", "", "pairs", "mean", "p50", "p95", "p99", "deviation");
    table.add("one fridge, *p* = 1/8 | %s | ", shares(Coverage.ONE_FRIDGE.over(SEEDS)));
    table.add("two fridges, *p* = 0.5 and 0.03 | %s | ", shares(Coverage.TWO_FRIDGES.over(SEEDS)));
    table.add("`auto`, from its start | %s | ", shares(Coverage.AUTO.over(SEEDS)));
    table.add("RTT, in a full table | %s | ", shares(Coverage.RTT.over(SEEDS)));
    double[] lossy = LossExperiment.coverage(SEEDS);
    table.add("the same under loss | %s | | | | ", shares(lossy));
    table.add(
        "a prefix's share out of order | | %s | | | | ", shares(ShareExperiment.coverage(SEEDS)));
    table.add(
        "an interval's lost packets | %s | | | | | ", shares(LinkCoverage.ofIntervalLoss(SEEDS)));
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
            "traffic",
            "fridge: pairs",
            "p50",
            "p99",
            "p99 in 8 KiB",
            "table: pairs",
            "p50",
            "p99");
    for (TableContest contest : TableContest.values()) {
      table.add(
          "%s | %s | %.1f%% | %s",
          contest.title,
          cells(contest.fridge(16_384)),
          100 * contest.fridge(8192).tail(),
          cells(contest.table(16_384)));
    }
    table.write();
  }

  private static String cells(TableContest.Result result) {
    return Figures.format(
        "%.1f%% | %.1f%% | %.1f%%",
        100 * result.count(), 100 * result.median(), 100 * result.tail());
  }

  private static void farCluster() throws Exception {
    Figures table =
        new Figures(
            PAGE,
            "far",
            "slots",
            "requests a second",
            "answered",
            "the rest take",
            "found within",
            "share off: mean, worst");
    for (FarCluster cluster :
        List.of(
            new FarCluster(16_384, 200_000, 0.4, 0.001),
            new FarCluster(16_384, 200_000, 0.13, 0.0002),
            new FarCluster(16_384, 20_000, 0.4, 0.002),
            new FarCluster(1024, 100_000, 0.4, 0.001))) {
      StatsAccumulator times = new StatsAccumulator();
      StatsAccumulator errors = new StatsAccumulator();
      for (int seed = 0; seed < 10; seed++) {
        FarCluster.Result result = cluster.run(seed, 30);
        times.add(result.foundAfter());
        errors.add(100 * Math.abs(result.error()));
      }
      table.add(
          "%,d | %,.0f | %.0f%% | %s ms | %.0f s | %.0f%%, %.0f%%",
          cluster.slots(),
          cluster.rate(),
          100 * cluster.answered(),
          1000 * cluster.typicalSeconds(),
          times.max(),
          errors.mean(),
          errors.max());
    }
    table.write();
  }
}
