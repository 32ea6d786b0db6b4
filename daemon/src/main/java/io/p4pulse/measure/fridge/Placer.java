package io.p4pulse.measure.fridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;

/** Searches for the layout with the least error in the count and the quantiles together. */
public final class Placer {
  private static final double STEP = 1.5;
  private static final int MOST_LIFETIMES = 24;
  // A fridge that lasts at least this much longer than the rest notices when delays grow.
  private static final int SCOUT = 16;
  // Its slots are one of these sixteenths.
  private static final int[] SCOUT_SIZES = {1, 2, 4, 8, 12};
  // It is sized as if this share of the delays lay at the horizon.
  private static final double FAR_SHARE = 0.015;
  // Keeps a layout plain unless another fridge gains this much.
  private static final double PRICE_OF_A_FRIDGE = 0.02;
  static final int FEWEST_SLOTS_TO_SPLIT = 256;

  private final Load load;
  private final double horizon;
  private final double[] requests;
  private final double[] costs;
  private final Map<Fridge, double[]> survivals = new HashMap<>();

  /** For a load that is known whole, as from a capture. */
  public Placer(Load load) {
    this(load, 0);
  }

  /** Delays of up to so many requests may be going unseen. */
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

  /** With room for one fridge only, as on Tofino, it has no scout. */
  public Layout best(int slots, boolean mayBeSeveral) {
    double first = Math.max(slots, load.requestsWithin(0.1) / 2);
    double last =
        Math.max(first, Math.max(mayBeSeveral ? 0 : horizon, 2 * requests[requests.length - 1]));
    double step = Math.max(STEP, Math.pow(last / first, 1.0 / MOST_LIFETIMES));
    double[] lifetimes =
        DoubleStream.iterate(first, each -> each <= last * step, each -> each * step).toArray();
    List<Layout> candidates = new ArrayList<>(List.of(Layout.whole(slots)));
    for (int i = 0; i < lifetimes.length; i++) {
      if (!mayBeSeveral || slots < FEWEST_SLOTS_TO_SPLIT) {
        candidates.add(new Layout(List.of(Layout.lasting(slots, lifetimes[i]))));
        continue;
      }
      candidates.add(scouted(slots, 2, lifetimes[i]));
      for (int j = 0; j < i; j++) {
        candidates.add(scouted(slots, 2, lifetimes[j], lifetimes[i]));
        for (int k = 0; k <= j; k++) {
          candidates.add(scouted(slots, 2, lifetimes[k], lifetimes[j], lifetimes[i]));
        }
      }
    }
    Layout best = leastOf(candidates);
    if (best.fridges().size() == 1) {
      return best;
    }
    double[] chosen =
        best.fridges().stream()
            .limit(best.fridges().size() - 1L)
            .mapToDouble(each -> each.slots() / each.probability())
            .toArray();
    return leastOf(
        Arrays.stream(SCOUT_SIZES).mapToObj(size -> scouted(slots, size, chosen)).toList());
  }

  private Layout leastOf(List<Layout> candidates) {
    return candidates.stream()
        .filter(each -> each.fridges().stream().mapToLong(Fridge::draws).sum() <= Fridge.DRAWS)
        .map(each -> Map.entry(each, error(each) * (1 + PRICE_OF_A_FRIDGE * each.fridges().size())))
        .min(Map.Entry.comparingByValue())
        .orElseThrow()
        .getKey();
  }

  /** Only the ratio of two such errors means anything. */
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

  private Layout scouted(int slots, int sixteenths, double... lifetimes) {
    int each = (slots - slots * sixteenths / 16) / lifetimes.length;
    Fridge scout =
        Layout.lasting(
            slots - each * lifetimes.length,
            Math.max(horizon, SCOUT * lifetimes[lifetimes.length - 1]));
    List<Fridge> fridges = new ArrayList<>();
    for (double lifetime : lifetimes) {
      fridges.add(Layout.lasting(each, lifetime));
    }
    // Where the first would take every request, it leaves the scout its own.
    long left = Fridge.DRAWS - scout.draws();
    if (fridges.size() == 1 && fridges.get(0).draws() > left) {
      fridges.set(0, new Fridge(each, (double) left / Fridge.DRAWS));
    }
    fridges.add(scout);
    return new Layout(fridges);
  }
}
