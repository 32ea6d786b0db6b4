package io.p4pulse.measure.reorder;

import io.p4pulse.bench.Figures;
import io.p4pulse.measure.reorder.ShareTrial.Result;
import io.p4pulse.traffic.Downloads;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** Reordering at a switch's default sizes, on 20 million segments. */
public final class ShareExperiment {
  private static final String HYBRID =
      "reordering: {buckets: 512, heavy_hitters: {enabled: true, excludes: %s}}";

  private static final Downloads.Model MODEL = new Downloads.Model(1 << 15, 4, 5_000, 0.01, 0.0005);

  private ShareExperiment() {}

  /** Each cell is the range over three seeds. */
  public static void tabulate(Figures table) throws Exception {
    Map<String, String> configs = new LinkedHashMap<>();
    configs.put("the defaults", "{}");
    configs.put("Tofino's defaults", "tofino: {profile: reordering}");
    configs.put("`report: suspicious`", "reordering: {report: suspicious}");
    configs.put(
        "`report: every_eviction`",
        "{prefixes: {max_tracked: 32768}, reordering: {report: every_eviction, threshold_factor: 1,"
            + " reports_per_second: 0}}");
    configs.put("half the buckets as `heavy_hitters`", HYBRID.formatted("flow"));
    configs.put("the same, `excludes: prefix`", HYBRID.formatted("prefix"));
    configs.put("64 buckets", "reordering: {buckets: 64}");
    List<List<Result>> seeds = new ArrayList<>();
    for (int seed = 1; seed <= 3; seed++) {
      seeds.add(ShareTrial.run(seed, MODEL, 20_000_000, List.copyOf(configs.values())));
    }
    int row = 0;
    for (String title : configs.keySet()) {
      int place = row++;
      List<Result> results = seeds.stream().map(each -> each.get(place)).toList();
      System.out.println(
          title
              + ": intervals hold "
              + range(
                  results, "%.1f", result -> 100.0 * result.covered() / result.ratios().length));
      table.add(
          "%s | %s%% | %s%% | %s | %s",
          title,
          range(results, "%.0f", result -> 100 * result.recall()),
          range(results, "%.0f", result -> 100 * result.precision()),
          range(results, "%.2f", Result::median),
          range(results, "%.2f", result -> result.digests() / 20_000.0));
    }
    table.write();
  }

  /** The share of the named prefixes whose interval holds the truth. */
  public static double coverage(int seeds) throws Exception {
    double covered = 0;
    double named = 0;
    for (int seed = 0; seed < seeds; seed++) {
      Result result = ShareTrial.run(seed, MODEL, 500_000, List.of("{}")).get(0);
      covered += result.covered();
      named += result.ratios().length;
    }
    return covered / named;
  }

  private static String range(
      List<Result> results, String format, ToDoubleFunction<Result> figure) {
    DoubleSummaryStatistics all = results.stream().mapToDouble(figure).summaryStatistics();
    return DoubleStream.of(all.getMin(), all.getMax())
        .mapToObj(each -> Figures.format(format, each))
        .distinct()
        .collect(Collectors.joining("–"));
  }
}
