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
 * The layout that a pair type has now. Under auto it follows the tuner; otherwise that only
 * advises.
 */
final class ActiveLayout {
  private static final double BEARABLE_ERROR = 0.05;
  private static final double GAIN_WORTH_ADVICE = 1.5;
  // With more of the requests kept, it is the traffic that limits the accuracy.
  private static final double THIN = 0.25;
  private static final double SECONDS_JUDGED = 60;

  private final Pair pair;
  private final String key;
  private final boolean wantsAuto;
  private final LayoutOptimizer tuner;
  private final Retunes retunes;
  private final Layout configured;
  private Layout layout;
  private boolean mayBeSeveral;
  private boolean isObserved;

  ActiveLayout(Pair pair, PairSettings settings, WindowClock clock) {
    this.pair = pair;
    key = "delay." + pair.key() + ".fridges";
    wantsAuto = settings.auto();
    tuner = new LayoutOptimizer(clock, wantsAuto);
    retunes = new Retunes(key);
    configured = new Layout(settings.fridges());
    layout = configured;
  }

  Layout layout() {
    return layout;
  }

  /**
   * Under auto it goes on with what the switch has, if that is a layout of the same slots. An
   * observer of pooled fridges takes any layout, since the switch has weighed their samples.
   */
  void onConnected(Switch target, boolean pooled, Function<Layout, Rule> ruleOf)
      throws SwitchException {
    isObserved = Provisioning.isObserved(target);
    boolean takesAny = isObserved && pooled;
    if (isObserved && !wantsAuto) {
      // For the note in the status, if the switch has other settings than the config.
      Provisioning.inEffect(target, pair.key(), ruleOf.apply(configured));
    }
    // The chip that cannot multiply also has room for one fridge only.
    mayBeSeveral = target.multiplies();
    tuner.restart();
    for (Rule loaded :
        wantsAuto || takesAny ? target.readRules(pair.key() + ".settings") : Set.<Rule>of()) {
      layout =
          Layout.of(loaded)
              .filter(
                  found ->
                      (takesAny || found.slots() == layout.slots())
                          && ruleOf.apply(found).equals(loaded))
              .orElse(layout);
    }
  }

  /** Gives the layout to change to, if any. */
  Optional<Layout> observe(LayoutOptimizer.Reading reading) {
    tuner.observe(layout, mayBeSeveral, reading);
    return Optional.ofNullable(isAuto() ? tuner.proposal() : null)
        .map(LayoutOptimizer.Proposal::layout);
  }

  /** In each bin, the pairs whose request has passed and whose response has not. */
  double[] waitingPairs() {
    double[] waiting = new double[Bins.COUNT];
    LayoutOptimizer.Finding finding = tuner.finding();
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
    LayoutOptimizer.Proposal proposal = requireNonNull(tuner.proposal());
    layout = proposal.layout();
    retunes.add(layout.text() + ", for " + proposal.reason());
    tuner.onApplied(reading);
  }

  Document describe() {
    return Document.EMPTY.with("fridges", layout.describe()).withAll(retunes.describe());
  }

  List<Metric> metrics() {
    return List.of(retunes.metric());
  }

  List<Sizing> sizing() {
    LayoutOptimizer.Proposal proposal = tuner.proposal();
    if (!isAuto() && proposal != null && proposal.gain() > GAIN_WORTH_ADVICE) {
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
    LayoutOptimizer.Finding finding = tuner.finding();
    if (!isAuto()
        || finding == null
        || layout.survival(0) > THIN
        || Double.isInfinite(finding.requests())) {
      return List.of();
    }
    Load load = finding.load();
    double pairs = SECONDS_JUDGED * load.rate() * load.delays().count() / finding.requests();
    double error =
        Load.QUANTILES.stream()
            .mapToDouble(each -> Margins.Z * load.error(layout, each, pairs))
            .max()
            .orElseThrow();
    double excess = error / BEARABLE_ERROR;
    String advice =
        String.format(
            Locale.ROOT,
            "a minute's quantiles may be off by %.0f%%; try %.0f slots",
            100 * error,
            Math.min(1 << 20, layout.slots() * Math.ceil(excess * excess)));
    return excess > 1 ? List.of(new Sizing(key, true, advice)) : List.of();
  }

  private boolean isAuto() {
    return wantsAuto && !isObserved;
  }
}
