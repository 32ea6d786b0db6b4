package io.p4pulse.measure.fridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;

/**
 * Searches for the layout with the smallest combined error in the count and the quantiles.
 *
 * <p>A layout of several fridges includes a scout: a fridge that keeps its records much longer than
 * the others, so that a growth of the delays is noticed.
 */
public final class Placer {
  private static final double STEP = 1.5;
  private static final int MAX_LIFETIMES = 24;
  // The scout keeps its records at least this many times as long as the other fridges.
  private static final int SCOUT_LIFETIME_FACTOR = 16;
  // The possible sizes of the scout, in sixteenths of all slots.
  private static final int[] SCOUT_SIZES = {1, 2, 4, 8, 12};
  // The scout is sized as if this share of the delays were as long as the horizon.
  private static final double FAR_SHARE = 0.015;
  // Each additional fridge must reduce the error by this share, which keeps layouts simple.
  private static final double PENALTY_PER_FRIDGE = 0.02;
  static final int MIN_SLOTS_TO_SPLIT = 256;

  private final Load load;
  private final double horizon;
  private final double[] requests;
  private final double[] costs;
  private final Map<Fridge, double[]> survivals = new HashMap<>();

  /** Creates a placer for a load that is completely known, such as that of a capture. */
  public Placer(Load load) {
    this(load, 0);
  }

  /**
   * The horizon is the longest delay, counted in requests, that may exist without having been
   * observed.
   */
  Placer(Load load, double horizon) {
    this.horizon = Math.min(horizon, Fridge.LONGEST_LIFETIME / 2.0);
    this.load = load;
    int[] bins = load.bins();
    List<double[]> shares = Load.QUANTILES.stream().map(load::errorShares).toList();
    requests = Arrays.stream(bins).mapToDouble(load::requestsIn).toArray();
    costs =
        Arrays.stream(bins)
            .mapToDouble(
                bin ->
                    load.delays().weight(bin) / load.delays().count()
                        + shares.stream().mapToDouble(each -> each[bin]).sum())
            .toArray();
  }

  /**
   * Returns the best layout. If there is room for only one fridge, as on Tofino, the layout has no
   * scout.
   */
  public Layout best(int slots, boolean mayBeSeveral) {
    double first = Math.max(slots, load.requestsWithin(0.1) / 2);
    double last =
        Math.max(first, Math.max(mayBeSeveral ? 0 : horizon, 2 * requests[requests.length - 1]));
    double step = Math.max(STEP, Math.pow(last / first, 1.0 / MAX_LIFETIMES));
    double[] lifetimes =
        DoubleStream.iterate(first, each -> each <= last * step, each -> each * step).toArray();
    List<Layout> candidates = new ArrayList<>(List.of(Layout.whole(slots)));
    for (int i = 0; i < lifetimes.length; i++) {
      if (!mayBeSeveral || slots < MIN_SLOTS_TO_SPLIT) {
        candidates.add(new Layout(List.of(Layout.lasting(slots, lifetimes[i]))));
        continue;
      }
      candidates.add(withScout(slots, 2, lifetimes[i]));
      for (int j = 0; j < i; j++) {
        candidates.add(withScout(slots, 2, lifetimes[j], lifetimes[i]));
        for (int k = 0; k <= j; k++) {
          candidates.add(withScout(slots, 2, lifetimes[k], lifetimes[j], lifetimes[i]));
        }
      }
    }
    Layout best = withLowestError(candidates);
    if (best.fridges().size() == 1) {
      return best;
    }
    double[] chosen =
        best.fridges().stream()
            .limit(best.fridges().size() - 1L)
            .mapToDouble(each -> each.slots() / each.probability())
            .toArray();
    return withLowestError(
        Arrays.stream(SCOUT_SIZES).mapToObj(size -> withScout(slots, size, chosen)).toList());
  }

  private Layout withLowestError(List<Layout> candidates) {
    return candidates.stream()
        .filter(each -> each.fridges().stream().mapToLong(Fridge::draws).sum() <= Fridge.DRAWS)
        .map(
            each -> Map.entry(each, error(each) * (1 + PENALTY_PER_FRIDGE * each.fridges().size())))
        .min(Map.Entry.comparingByValue())
        .orElseThrow()
        .getKey();
  }

  /**
   * Returns the error of a layout on an arbitrary scale. Only the ratio of two such errors is
   * meaningful.
   */
  double error(Layout layout) {
    double[] chances = new double[requests.length];
    for (Fridge fridge : layout.fridges()) {
      double[] own =
          survivals.computeIfAbsent(
              fridge, each -> Arrays.stream(requests).map(each::survival).toArray());
      for (int i = 0; i < own.length; i++) {
        chances[i] += own[i];
      }
    }
    double variance = 0;
    for (int i = 0; i < chances.length; i++) {
      variance += costs[i] / chances[i];
    }
    if (horizon > 0) {
      variance += FAR_SHARE / layout.survival(horizon);
    }
    return Math.sqrt(variance);
  }

  private Layout withScout(int slots, int sixteenths, double... lifetimes) {
    int each = (slots - slots * sixteenths / 16) / lifetimes.length;
    Fridge scout =
        Layout.lasting(
            slots - each * lifetimes.length,
            Math.max(horizon, SCOUT_LIFETIME_FACTOR * lifetimes[lifetimes.length - 1]));
    List<Fridge> fridges = new ArrayList<>();
    for (double lifetime : lifetimes) {
      fridges.add(Layout.lasting(each, lifetime));
    }
    // If the first fridge would admit every request, its probability is lowered to leave the scout
    // its share.
    long left = Fridge.DRAWS - scout.draws();
    if (fridges.size() == 1 && fridges.get(0).draws() > left) {
      fridges.set(0, new Fridge(each, (double) left / Fridge.DRAWS));
    }
    fridges.add(scout);
    return new Layout(fridges);
  }
}
