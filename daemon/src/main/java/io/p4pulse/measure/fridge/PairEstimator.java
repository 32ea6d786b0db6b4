package io.p4pulse.measure.fridge;

import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.NewerTotals;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.Totals;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Manages the fridges of one pair type. It loads their rules, reads their registers, and estimates
 * the distribution of delays.
 */
final class PairEstimator {
  // The cells of the register of counters.
  private static final int REQUESTS = 0;
  private static final int SAMPLES = 2;

  // The cells of the register that counts repeated requests.
  private static final int WAITING = 0;
  private static final int SECOND_IDS = 1;

  private final Pair pair;
  private final List<Fridge> fridges;
  private final DelaySettings.Combine combine;
  private final boolean pooled;
  private final HistogramTotals histogram;
  private final Totals squaresByFridge;
  private final SquaredWeights squares;
  private final NamedCounts counts;
  private final Totals tally;
  private final NewerTotals repeats;
  private final NewerTotals unguarded = new NewerTotals("delay.unguarded", 1);
  private final PairGroups groups;
  private final ActiveLayout tuning;
  private boolean hasSum = true;
  private boolean isCaughtUp;
  private long requests;
  private Distribution exported = Distribution.EMPTY;

  PairEstimator(
      Pair pair,
      PairSettings settings,
      DelaySettings.Combine combine,
      PairGroups groups,
      WindowClock clock) {
    this.groups = groups;
    this.pair = pair;
    this.combine = combine;
    fridges = settings.fridges();
    // With a single fridge, both methods of combining give the same result.
    pooled = combine == DelaySettings.Combine.POOLED || fridges.size() == 1;
    int rows = pooled ? 1 : fridges.size();
    histogram = new HistogramTotals(pair.key(), rows);
    squaresByFridge = new Totals(pair.key() + ".squares", rows * Bins.COUNT);
    squares = new SquaredWeights(pair);
    counts = new NamedCounts(pair.key() + ".tally", DelayMetrics.PREFIX, DelayMetrics.COUNTS);
    tally = counts.totals();
    repeats = new NewerTotals(pair.key() + ".repeats", SECOND_IDS + 1);
    tuning = new ActiveLayout(pair, settings, clock);
  }

  static List<RegisterNeed> needs(Pair pair, List<Fridge> fridges) {
    return RegisterNeed.of(
        pair.key(),
        List.of("fingerprints", "stamps", "times"),
        fridges.stream().mapToInt(Fridge::slots).sum(),
        "delay." + pair.key() + ".fridges");
  }

  List<Kept> kept() {
    List<Kept> weights =
        Stream.concat(
                histogram.kept().stream(), Stream.of(pooled ? squares.kept() : squaresByFridge))
            .toList();
    // Pooled weights are valid under any layout. Separate weights are combined later using their
    // fridges' parameters, so they are preserved only for the same fridges.
    String rows =
        fridges.stream()
            .map(fridge -> fridge.slots() + " " + fridge.draws())
            .collect(Collectors.joining("\n"));
    return Stream.of(
            pooled ? weights : Kept.under(rows, weights),
            List.<Kept>of(tally, repeats.kept()),
            pair == Pair.TCP_DATA ? List.of(unguarded.kept()) : List.<Kept>of(),
            groups.kept())
        .flatMap(List::stream)
        .toList();
  }

  void attach(Switch target) throws SwitchException {
    isCaughtUp = false;
    hasSum = target.multiplies();
    histogram.setHasSum(hasSum);
    if (pair == Pair.DNS || pair == Pair.NTP) {
      repeats.attach(target);
    } else if (pair == Pair.TCP_DATA) {
      unguarded.attach(target);
    }
    tuning.onConnected(target, pooled, layout -> settingsRule(target, layout));
    Provisioning.apply(
        target,
        pair.key(),
        settingsRule(target, tuning.layout()),
        needs(pair, fridges),
        () -> {
          histogram.restart(target);
          if (pooled) {
            squares.restart(target);
          } else {
            squaresByFridge.restart(target);
          }
          tally.restart(target);
          repeats.restart(target);
          unguarded.restart(target);
        },
        () -> {
          histogram.loadBins(target);
          groups.attach(target, settingsRule(target, new Layout(fridges)));
          loadCorrection(target, tuning.layout());
        });
  }

  void poll(Switch target) throws SwitchException {
    read(target);
    Optional<Layout> better = pooled ? tuning.observe(reading()) : Optional.empty();
    if (better.isPresent()) {
      retune(target, better.get());
    }
  }

  List<Sizing> sizing() {
    return tuning.sizing();
  }

  Report report() {
    Distribution estimate =
        pooled
            ? histogram.distribution()
            : InverseVariance.combine(fridges, histogram, squaresByFridge);
    // Recomputing the weights can lower an estimate, which Prometheus would interpret as a counter
    // reset.
    exported = pooled && hasSum ? estimate : estimate.atLeast(exported);
    double[] squared = squares.of(estimate);
    // Segments that found no slot in the guard are assumed to be acknowledged as often as the
    // others.
    double scale = 1 + (double) unguarded.countOrZero(0) / Math.max(1, tally.get(REQUESTS));
    Document pairs =
        Document.EMPTY.with(
            "estimated_pairs", estimate.count() > 0 ? scale * estimate.count() : null);
    if (pooled) {
      estimate = estimate.withSquares(squared);
      pairs = SquaredWeights.pairs(estimate, squared, scale);
    }
    // An NTP request that enters under two ids is still one request.
    requests =
        Math.max(
            requests,
            tally.count(REQUESTS) - Objects.requireNonNullElse(repeats.count(SECOND_IDS), 0L));
    Long repeated = pair == Pair.DNS ? repeats.count(WAITING) : null;
    Document document =
        Document.EMPTY
            .with("samples", tally.count(SAMPLES))
            .withAll(pairs)
            .withAll(estimate.summary())
            .withAll(counts.describe())
            .with("requests", requests)
            .with("repeated_requests", repeated)
            .with("combine", combine.name().toLowerCase(Locale.ROOT))
            .withAll(tuning.describe())
            .with("groups", groups.describe(estimate, squared, scale))
            .withAll(estimate.histogram());
    Stream<Metric> metrics =
        metrics(repeated).stream().map(metric -> metric.labelled("pair", pair.key()));
    Series series =
        DelayMetrics.series(
            pair, tally.count(SAMPLES), exported.withSquares(pooled ? squared : null));
    return new Report(
        pair.key(),
        document,
        Stream.concat(metrics, tuning.metrics().stream()).toList(),
        Stream.concat(Stream.of(series), groups.series().stream()).toList());
  }

  private List<Metric> metrics(@Nullable Long repeated) {
    List<Metric> metrics = new ArrayList<>(counts.metrics());
    Metric entered = metrics.get(REQUESTS);
    metrics.set(REQUESTS, Metric.counter(entered.name(), entered.help(), (double) requests));
    if (repeated != null) {
      metrics.add(DelayMetrics.repeatedRequests(repeated));
    }
    return metrics;
  }

  private void read(Switch target) throws SwitchException {
    // Without a new sample, no histogram has changed.
    long samplesBefore = tally.lastRead(SAMPLES);
    repeats.poll(target);
    unguarded.poll(target);
    tally.poll(target);
    if (isCaughtUp && tally.lastRead(SAMPLES) == samplesBefore) {
      return;
    }
    isCaughtUp = false;
    histogram.poll(target);
    tally.poll(target);
    if (pooled) {
      squares.poll(target, tuning.layout(), histogram.distribution(), tally.get(SAMPLES));
    } else {
      squaresByFridge.poll(target);
    }
    groups.poll(target);
    // The groups are read after the sample count, so they are read once more after the count stops
    // changing.
    isCaughtUp = tally.lastRead(SAMPLES) == samplesBefore;
  }

  // A request must be weighted by the rules under which it entered, so the waiting requests are
  // discarded. Most of them are slow requests, so an estimate of their samples is added instead.
  private void retune(Switch target, Layout layout) throws SwitchException {
    Provisioning.switchOff(target, pair.key());
    read(target);
    target.clearRegister(pair.key() + ".fingerprints");
    loadCorrection(target, layout);
    target.setRules(pair.key() + ".settings", List.of(settingsRule(target, layout)));
    double[] waiting = tuning.waitingPairs();
    for (int bin = 0; bin < Bins.COUNT; bin++) {
      groups.add(bin, waiting[bin]);
      histogram.add(0, bin, waiting[bin]);
    }
    squares.extend(histogram.distribution());
    tuning.onApplied(reading());
  }

  private LayoutOptimizer.Reading reading() {
    return new LayoutOptimizer.Reading(
        histogram.distribution(), tally.get(SAMPLES), tally.get(REQUESTS));
  }

  private void loadCorrection(Switch target, Layout layout) throws SwitchException {
    target.setRules(
        pair.key() + ".correction",
        pooled ? CorrectionRules.pooled(layout.fridges()) : CorrectionRules.separate(fridges));
  }

  private Rule settingsRule(Switch target, Layout layout) {
    return layout.rule(Provisioning.ticks(target, pair.longest()), pooled);
  }
}
