package io.p4pulse.measure.fridge;

import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The fridges of one pair type: their rules, their registers and their estimate. */
final class PairEstimator {

  // In the order of their cells.
  private static final List<Count> COUNTS =
      List.of(
          new Count("requests", "Requests seen, whether or not they entered a fridge."),
          new Count("evicted_requests", "Waiting requests whose slot went to another."),
          new Count("samples", "Responses that found their request."),
          new Count("capped_samples", "Samples so unlikely that their weight was capped."),
          new Count("implausible_samples", "Samples dropped as negative or too long."));
  private static final int SAMPLES = 2;

  private final Pair pair;
  private final List<Fridge> fridges;
  private final DelaySettings.Combine combine;
  private final boolean pooled;
  private final HistogramTotals histogram;
  private final Totals squares;
  private final NamedCounts counts;
  private final Totals tally;
  private final PairGroups groups;
  private boolean hasSum = true;
  private Distribution exported = Distribution.EMPTY;

  PairEstimator(Pair pair, List<Fridge> fridges, DelaySettings.Combine combine, PairGroups groups) {
    this.groups = groups;
    this.pair = pair;
    this.fridges = fridges;
    this.combine = combine;
    // With one fridge the two ways agree.
    pooled = combine == DelaySettings.Combine.POOLED || fridges.size() == 1;
    int rows = pooled ? 1 : fridges.size();
    histogram = new HistogramTotals(pair.key(), rows);
    squares = new Totals(pair.key() + ".squares", rows * Bins.COUNT);
    counts = new NamedCounts(pair.key() + ".tally", "p4pulse_delay_", COUNTS);
    tally = counts.totals();
  }

  static List<RegisterNeed> needs(Pair pair, List<Fridge> fridges) {
    return RegisterNeed.of(
        pair.key(),
        List.of("fingerprints", "stamps", "times"),
        fridges.stream().mapToInt(Fridge::slots).sum(),
        "delay." + pair.key() + ".fridges");
  }

  List<Kept> kept() {
    List<Kept> weights = Stream.concat(histogram.kept().stream(), Stream.of(squares)).toList();
    // Pooled weights are final. Separate ones are combined later, by their own fridges.
    String rows =
        fridges.stream()
            .map(fridge -> fridge.slots() + " " + fridge.draws())
            .collect(Collectors.joining("\n"));
    return Stream.of(
            pooled ? histogram.kept() : Kept.under(rows, weights),
            List.<Kept>of(tally),
            groups.kept())
        .flatMap(List::stream)
        .toList();
  }

  void attach(Switch target) throws SwitchException {
    hasSum = target.multiplies();
    histogram.setHasSum(hasSum);
    Provisioning.apply(
        target,
        pair.key(),
        settingsRule(target),
        needs(pair, fridges),
        () -> {
          histogram.restart(target);
          squares.restart(target);
          tally.restart(target);
        },
        () -> {
          histogram.loadBins(target);
          groups.attach(target, settingsRule(target));
          target.setRules(
              pair.key() + ".correction",
              pooled ? CorrectionRules.pooled(fridges) : CorrectionRules.separate(fridges));
        });
  }

  void poll(Switch target) throws SwitchException {
    histogram.poll(target);
    if (!pooled) {
      squares.poll(target);
    }
    groups.poll(target);
    tally.poll(target);
  }

  Report report() {
    Distribution estimate = pooled ? histogram.distribution() : byInverseVariance();
    // Weighing anew can lower an estimate, which Prometheus would take for a restart.
    exported = pooled && hasSum ? estimate : estimate.atLeast(exported);
    Document document =
        Document.EMPTY
            .with("samples", tally.count(SAMPLES))
            .with("estimated_pairs", estimate.count() > 0 ? estimate.count() : null)
            .withAll(estimate.summary())
            .withAll(counts.describe());
    List<Metric> metrics =
        counts.metrics().stream().map(metric -> metric.labelled("pair", pair.key())).toList();
    Series series =
        new Series(
            pair.key(),
            "p4pulse_delay_seconds",
            "Time from a request to its response. Counts estimate all pairs, sampled or not.",
            Map.of("pair", pair.key()),
            tally.count(SAMPLES),
            exported);
    return new Report(
        pair.key(),
        document
            .with("combine", combine.name().toLowerCase(Locale.ROOT))
            .with("groups", groups.describe())
            .with("histogram", estimate.bins()),
        metrics,
        Stream.concat(Stream.of(series), groups.series().stream()).toList());
  }

  // In each bin, the mean of the fridges' estimates, each weighted by the inverse of its sum of
  // squared weights. A fridge with no sample in the bin has no variance to go by, and no say.
  private Distribution byInverseVariance() {
    double[] weights = new double[Bins.COUNT];
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      double weighted = 0;
      double precision = 0;
      for (int row = 0; row < fridges.size(); row++) {
        double p = fridges.get(row).probability();
        double variance =
            squares.get(row * Bins.COUNT + bin) / CorrectionRules.UNIT_SQUARE / (p * p);
        if (variance > 0) {
          weighted += histogram.weight(row, bin) / variance;
          precision += 1 / variance;
        }
      }
      weights[bin] = precision > 0 ? weighted / precision : 0;
    }
    return histogram.reweighted(weights);
  }

  private Rule settingsRule(Switch target) {
    Map<String, Long> parameters = new HashMap<>();
    long limit = 0;
    for (int i = 0; i < PairSettings.MAX_FRIDGES; i++) {
      boolean used = i < fridges.size();
      limit += used ? fridges.get(i).draws() : 0;
      parameters.put("limit_" + i, limit);
      parameters.put("slots_" + i, used ? fridges.get(i).slots() : 0L);
    }
    parameters.put("longest", Provisioning.ticks(target, pair.longest()));
    parameters.put("pooled", Provisioning.flag(pooled));
    return Rule.settings(parameters);
  }
}
