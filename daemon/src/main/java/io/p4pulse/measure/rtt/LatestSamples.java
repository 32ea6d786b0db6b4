package io.p4pulse.measure.rtt;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.NewerTotals;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The agent's side of latest.p4, which keeps the latest RTT sample of each flow. During loss
 * recovery an ACK cannot be timed, so that sample is counted again as a stand-in. The sample also
 * shows which records a cumulative ACK has passed, so that their slots can be reclaimed. Programs
 * from an earlier release do not have this control.
 */
final class LatestSamples {
  private static final String CONTROL = "rtt.latest";
  private static final int STOOD_IN = 0;
  private static final int RECLAIMED = 1;
  // If stand-ins are less than this share of the samples, they hardly widen any confidence
  // interval.
  private static final double NEGLIGIBLE = 0.01;

  private final RttSettings settings;
  private final NewerTotals tally = new NewerTotals("rtt.latest_tally", RECLAIMED + 1);
  private final NewerTotals squares = new NewerTotals("rtt.latest_squares", Bins.COUNT);

  LatestSamples(RttSettings settings) {
    this.settings = settings;
  }

  List<RegisterNeed> needs() {
    int slots = isWanted() ? settings.guardSlots() : 0;
    return RegisterNeed.of(
        "rtt",
        List.of("latest_flows", "latest_times", "latest_rtts", "latest_uses", "latest_hidden"),
        slots,
        "rtt.guard_slots");
  }

  /**
   * Checks whether the program has the registers. Call this on every connection, before the other
   * methods.
   */
  void find(Switch target) throws SwitchException {
    tally.attach(target);
    squares.attach(target);
  }

  /**
   * Loads the settings. The counts mean the same under any settings, so an observer accepts
   * whatever the switch has.
   */
  void load(Switch target) throws SwitchException {
    if (!isWanted()) {
      Provisioning.switchOff(target, CONTROL);
    } else if (target.hasTable(CONTROL + ".settings") && !Provisioning.isObserved(target)) {
      Rule rule =
          Rule.settings(
              Map.of(
                  "slots", (long) settings.guardSlots(),
                  "stands_in",
                      Provisioning.flag(settings.underLoss() == RttSettings.UnderLoss.WEIGH),
                  "reclaims", Provisioning.flag(settings.reclaim())));
      Provisioning.apply(target, CONTROL, rule, needs(), () -> {}, () -> {});
    }
  }

  void restart(Switch target) throws SwitchException {
    tally.restart(target);
    squares.restart(target);
  }

  void poll(Switch target) throws SwitchException {
    long before = standIns();
    tally.poll(target);
    if (standIns() != before) {
      squares.poll(target);
    }
  }

  List<Kept> kept() {
    return List.of(tally.kept(), squares.kept());
  }

  long standIns() {
    return Objects.requireNonNullElse(tally.count(STOOD_IN), 0L);
  }

  long reclaimed() {
    return Objects.requireNonNullElse(tally.count(RECLAIMED), 0L);
  }

  /**
   * Returns each bin's sum of squared weights, or null if the switch does not keep these sums and
   * they cannot be approximated.
   */
  double @Nullable [] squaresOf(Distribution all) {
    if (squares.count(0) == null && standIns() > NEGLIGIBLE * all.count()) {
      return null;
    }
    double[] sums = new double[Bins.COUNT];
    Arrays.setAll(
        sums,
        bin ->
            all.weight(bin) > 0
                ? all.weight(bin) + Objects.requireNonNullElse(squares.count(bin), 0L)
                : 0);
    return sums;
  }

  List<Metric> metrics() {
    return RttMetrics.underLoss(standIns(), reclaimed());
  }

  private boolean isWanted() {
    return settings.enabled()
        && (settings.reclaim() || settings.underLoss() == RttSettings.UnderLoss.WEIGH);
  }
}
