package io.p4pulse.target.tofino;

import static com.google.common.base.Preconditions.checkArgument;

import io.p4pulse.target.Cells;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.List;
import java.util.Map;

/**
 * Presents the TNA fridge.p4 in its v1model form, under the name of the one pair type that the
 * fridge times.
 */
final class FridgeViews {
  /** The pair types, in the order of their numbers on the chip, which start at 1. */
  static final List<String> PAIRS = List.of("tcp_handshake", "tcp_data", "dns", "ntp");

  private static final int PLAIN_REQUESTS = 0;
  private static final int EVICTING_REQUESTS = 1;
  private static final int PLAIN_SAMPLES = 2;
  private static final int CAPPED_SAMPLES = 3;
  private static final int IMPLAUSIBLE = 4;
  private static final int CELLS = 5;

  private FridgeViews() {}

  static void addTo(Views views, String pair) {
    checkArgument(PAIRS.contains(pair), "Tofino's fridge cannot time %s", pair);
    Chip chip = views.chip();
    views.settings(
        pair + ".settings",
        NotedTable.FRIDGE,
        given -> Map.of("pair", PAIRS.indexOf(pair) + 1L),
        given -> dependentWrites(views, pair, given));
    views.writeOnlyTable(
        pair + ".correction",
        "fridge.correction",
        rules ->
            new Writes()
                .table("fridge.correction", rules.stream().map(FridgeViews::narrowed).toList()));

    Views.Source<Integer> slots = () -> chip.size("fridge.records");
    views.state(pair + ".fingerprints", slots, "fridge.records");
    views.state(pair + ".stamps", slots, "fridge.stamps", "fridge.requests");
    views.state(pair + ".times", slots);
    views.state(pair + ".squares", () -> 0);
    HistogramViews.addTo(views, pair, "fridge");
    views.register(
        pair + ".tally", CELLS, () -> tally(chip.read("fridge.tally", CELLS)), "fridge.tally");
  }

  private static Writes dependentWrites(Views views, String pair, Settings given)
      throws SwitchException {
    String key = "delay." + pair + ".fridges";
    given.require("slots_1", 0, key + " must list one fridge on Tofino");
    views.checkSize("fridge.records", given.get("slots_0"), key + "[0].slots");
    return new Writes()
        .table("fridge.admission", Prefixes.rules(0, given.get("limit_0") - 1, "admit", Map.of()))
        .table("fridge.limits", Prefixes.rules(0, given.get("longest"), "accept_sample", Map.of()));
  }

  private static Rule narrowed(Rule correction) {
    Settings given = new Settings(correction);
    long half = 1 << (HistogramViews.WEIGHT_SHIFT - 1);
    long weight = (given.get("weight") + half) >> HistogramViews.WEIGHT_SHIFT;
    return new Rule(
        correction.key().subList(1, 2),
        correction.action(),
        Map.of(
            "weight",
            Math.min(weight, Prefixes.MAX_UINT32),
            "capped",
            weight > Prefixes.MAX_UINT32 ? 1 : given.get("capped")));
  }

  private static Cells tally(Words counts) {
    return Views.cellsOf(
        counts.count(PLAIN_REQUESTS) + counts.count(EVICTING_REQUESTS),
        counts.count(EVICTING_REQUESTS),
        counts.count(PLAIN_SAMPLES) + counts.count(CAPPED_SAMPLES),
        counts.count(CAPPED_SAMPLES),
        counts.count(IMPLAUSIBLE));
  }
}
