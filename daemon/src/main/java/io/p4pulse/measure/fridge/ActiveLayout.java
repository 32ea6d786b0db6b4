package io.p4pulse.measure.fridge;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.Retunes;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Margins;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * The current fridge layout of one pair type. If the entry probability is {@code auto}, the layout
 * follows the {@link LayoutOptimizer}. Otherwise the optimizer's proposals only become advice.
 */
final class ActiveLayout {
  private static final double MAX_ERROR = 0.05;
  private static final double MIN_GAIN_FOR_ADVICE = 1.5;
  // If a larger share of the requests enters the fridges, the accuracy is limited by the amount of
  // traffic and not by the number of slots.
  private static final double MAX_ENTRY_SHARE_FOR_ADVICE = 0.25;
  private static final double ERROR_PERIOD_SECONDS = 60;

  private final Pair pair;
  private final String key;
  private final boolean wantsAuto;
  private final LayoutOptimizer optimizer;
  private final Retunes retunes;
  private final Layout configured;
  private Layout layout;
  private boolean mayBeSeveral;
  private boolean isObserved;

  ActiveLayout(Pair pair, PairSettings settings, WindowClock clock) {
    this.pair = pair;
    key = "delay." + pair.key() + ".fridges";
    wantsAuto = settings.auto();
    optimizer = new LayoutOptimizer(clock, wantsAuto);
    retunes = new Retunes(key);
    configured = new Layout(settings.fridges());
    layout = configured;
  }

  Layout layout() {
    return layout;
  }

  /**
   * Chooses the layout after connecting. Under {@code auto}, the switch's current layout is kept if
   * it has the same number of slots. An observer of pooled fridges accepts any layout, because the
   * switch has already weighted the samples.
   */
  void onConnected(Switch target, boolean pooled, Function<Layout, Rule> ruleOf)
      throws SwitchException {
    isObserved = Provisioning.isObserved(target);
    boolean acceptsAnyLayout = isObserved && pooled;
    if (isObserved && !wantsAuto) {
      // This call adds a note to the status if the switch's settings differ from the config.
      Provisioning.inEffect(target, pair.key(), ruleOf.apply(configured));
    }
    // Tofino, the target that cannot multiply, also has room for only one fridge.
    mayBeSeveral = target.multiplies();
    optimizer.restart();
    for (Rule loaded :
        wantsAuto || acceptsAnyLayout
            ? target.readRules(pair.key() + ".settings")
            : Set.<Rule>of()) {
      layout =
          Layout.of(loaded)
              .filter(
                  found ->
                      (acceptsAnyLayout || found.slots() == layout.slots())
                          && ruleOf.apply(found).equals(loaded))
              .orElse(layout);
    }
  }

  /** Takes the latest totals, and returns the layout to change to, if any. */
  Optional<Layout> observe(LayoutOptimizer.Reading reading) {
    optimizer.observe(layout, mayBeSeveral, reading);
    return Optional.ofNullable(isAuto() ? optimizer.proposal() : null)
        .map(LayoutOptimizer.Proposal::layout);
  }

  /**
   * Estimates, for each bin, the pairs whose request has been seen but whose response has not yet
   * arrived.
   */
  double[] waitingPairs() {
    double[] waiting = new double[Bins.COUNT];
    LayoutOptimizer.Finding finding = optimizer.finding();
    if (finding != null) {
      Load load = finding.load();
      Arrays.setAll(
          waiting,
          bin ->
              load.delays().weight(bin) * Math.min(1, load.requestsIn(bin) / finding.requests()));
    }
    return waiting;
  }

  void onApplied(LayoutOptimizer.Reading reading) {
    LayoutOptimizer.Proposal proposal = requireNonNull(optimizer.proposal());
    layout = proposal.layout();
    retunes.add(layout.text() + ", because " + proposal.reason());
    optimizer.onApplied(reading);
  }

  Document describe() {
    return Document.EMPTY.with("fridges", layout.describe()).withAll(retunes.describe());
  }

  List<Metric> metrics() {
    return List.of(retunes.metric());
  }

  List<Sizing> sizing() {
    LayoutOptimizer.Proposal proposal = optimizer.proposal();
    if (!isAuto() && proposal != null && proposal.gain() > MIN_GAIN_FOR_ADVICE) {
      return List.of(
          new Sizing(
              key,
              proposal.layout().survival(0) < layout.survival(0)
                  || proposal.layout().lifetime() > 32 * layout.lifetime(),
              proposal.reason()
                  + (isObserved
                      ? ": have the controller write the rules for "
                      : ": set entry_probability to auto, or try ")
                  + proposal.layout().text()));
    }
    LayoutOptimizer.Finding finding = optimizer.finding();
    if (!isAuto()
        || finding == null
        || layout.survival(0) > MAX_ENTRY_SHARE_FOR_ADVICE
        || Double.isInfinite(finding.requests())) {
      return List.of();
    }
    Load load = finding.load();
    double pairs = ERROR_PERIOD_SECONDS * load.rate() * load.delays().count() / finding.requests();
    double error =
        Load.QUANTILES.stream()
            .mapToDouble(each -> Margins.Z * load.error(layout, each, pairs))
            .max()
            .orElseThrow();
    double excess = error / MAX_ERROR;
    String advice =
        String.format(
            Locale.ROOT,
            "the delay quantiles over one minute may be wrong by %.0f%%; %s",
            100 * error,
            adviceOnSlots((long) (layout.slots() * Math.ceil(excess * excess))));
    return excess > 1 ? List.of(new Sizing(key, true, advice)) : List.of();
  }

  private String adviceOnSlots(long wanted) {
    String advice = Sizing.raise(layout.slots(), wanted, Fridge.MAX_SLOTS);
    return layout.slots() < Fridge.MAX_SLOTS ? advice + " slots" : advice;
  }

  private boolean isAuto() {
    return wantsAuto && !isObserved;
  }
}
