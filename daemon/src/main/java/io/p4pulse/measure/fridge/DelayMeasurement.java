package io.p4pulse.measure.fridge;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.group.Group;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * Measures the distribution of delays for every pair type, such as a DNS query and its response,
 * with fridges that correct for the bias against long delays.
 */
public final class DelayMeasurement implements Measurement {
  private static final String NAME = "delay";

  private final Map<Pair, PairEstimator> estimators = new EnumMap<>(Pair.class);
  private final List<RegisterNeed> needs = new ArrayList<>();

  public DelayMeasurement(DelaySettings settings) {
    this(settings, List.of());
  }

  public DelayMeasurement(DelaySettings settings, List<Group> groups) {
    this(settings, groups, WindowClock.real());
  }

  public DelayMeasurement(DelaySettings settings, List<Group> groups, WindowClock clock) {
    for (Pair pair : Pair.values()) {
      List<Fridge> fridges = settings.of(pair).enabled() ? settings.of(pair).fridges() : List.of();
      needs.addAll(PairEstimator.needs(pair, fridges));
      if (!fridges.isEmpty()) {
        PairGroups split =
            new PairGroups(pair, fridges, settings.of(pair).byGroup() ? groups : List.of());
        needs.addAll(split.needs());
        estimators.put(
            pair, new PairEstimator(pair, settings.of(pair), settings.combine(), split, clock));
      }
    }
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return !estimators.isEmpty();
  }

  @Override
  public List<RegisterNeed> needs() {
    return List.copyOf(needs);
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    for (Pair pair : Pair.values()) {
      PairEstimator estimator = estimators.get(pair);
      if (estimator == null) {
        Provisioning.switchOff(target, pair.key());
      } else {
        estimator.attach(target);
      }
    }
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    for (PairEstimator estimator : estimators.values()) {
      estimator.poll(target);
    }
  }

  @Override
  public List<Kept> kept() {
    return estimators.values().stream().flatMap(estimator -> estimator.kept().stream()).toList();
  }

  @Override
  public Report report() {
    Document document = Document.EMPTY;
    List<Metric> metrics = new ArrayList<>();
    List<Series> series = new ArrayList<>();
    for (PairEstimator estimator : estimators.values()) {
      Report part = estimator.report();
      document = document.with(part.name(), part.document());
      metrics.addAll(part.metrics());
      series.addAll(part.series());
    }
    return new Report(NAME, document, metrics, series);
  }

  @Override
  public List<Sizing> sizing() {
    return estimators.values().stream().flatMap(estimator -> estimator.sizing().stream()).toList();
  }
}
