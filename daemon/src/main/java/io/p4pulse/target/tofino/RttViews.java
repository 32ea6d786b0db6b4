package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Presents the TNA guard.p4 and rtt.p4 in their v1model form. */
final class RttViews {
  private static final List<String> STAGES = List.of("rtt.first", "rtt.second");
  private static final int SLOW = 6;
  // The chip counts slow samples in another register, so this cell of its tally counts stand-ins.
  private static final int STAND_INS = 6;
  private static final int LENGTH_BITS = 16;
  private static final int IPV6_HEADER = 40;

  private RttViews() {}

  static void addTo(Views views) {
    addGuard(views);
    addLatest(views);
    Chip chip = views.chip();
    views.settings(
        "rtt.settings", NotedTable.RTT, given -> Map.of(), given -> dependentWrites(views, given));
    Views.Source<Integer> slots = () -> STAGES.size() * chip.size("rtt.first.records");
    views.state("rtt.fingerprints", slots, "rtt.first.records", "rtt.second.records");
    views.state("rtt.times", slots);

    HistogramViews.addTo(views, "rtt", "rtt");
    views.register(
        "rtt.histogram.sum",
        1,
        () -> Views.cellsOf(chip.read("rtt.sum", 1).wideOfAll(0)),
        "rtt.sum");
    DigestView slow =
        views.digest("slow_sample_t", "slow_sample", "rtt.numbers", (pipe, members) -> members);
    Views.Source<Cells> tally =
        () -> {
          Words counts = chip.read("rtt.tally", SLOW);
          long sent = slow.sent();
          return Views.cells(SLOW + 1, cell -> cell == SLOW ? sent : counts.count(cell));
        };
    views.register("rtt.tally", SLOW + 1, tally, "rtt.tally", "rtt.numbers");
  }

  private static void addLatest(Views views) {
    Chip chip = views.chip();
    views.settings(
        "rtt.latest.settings",
        NotedTable.RTT_LATEST,
        given -> Map.of(),
        given -> {
          given.require("reclaims", 0, "rtt.reclaim must be false on Tofino");
          return new Writes();
        });
    // These registers are compiled with as many slots as the guard has.
    Views.Source<Integer> slots = () -> chip.size("guard.owners");
    views.state("rtt.latest_flows", slots, "rtt.latest.samples");
    views.state("rtt.latest_hidden", slots, "rtt.latest.recoveries");
    Stream.of("times", "rtts", "uses").forEach(name -> views.state("rtt.latest_" + name, slots));
    // This register lists no parts to clear, because its cell is cleared together with rtt.tally.
    views.register(
        "rtt.latest_tally",
        2,
        () -> Views.cellsOf(chip.read("rtt.tally", STAND_INS + 1).count(STAND_INS), 0));
  }

  private static void addGuard(Views views) {
    views.settings(
        "guard.settings",
        NotedTable.GUARD,
        given -> Map.of(),
        given -> {
          views.checkSize("guard.owners", given.get("slots"), "rtt.guard_slots");
          return new Writes();
        });
    Views.Source<Integer> slots = () -> views.chip().size("guard.owners");
    views.state("guard.owners", slots, "guard.owners");
    views.state("guard.highs", slots, "guard.marks");
    views.state("guard.initials", slots);
    views.state("guard.floors", slots);
    views.sameCounter("guard.tally");
  }

  private static Writes dependentWrites(Views views, Settings given) throws SwitchException {
    given.require("stages", STAGES.size(), "rtt.stages must be 2 on Tofino");
    given.require("replace_oldest", 0, "rtt.when_full must be drop on Tofino");
    Writes writes = new Writes();
    for (String stage : STAGES) {
      views.checkSize(stage + ".records", given.get("slots_per_stage"), "rtt.slots_per_stage");
      writes.parameter(stage + ".expiry", given.ticks("expiry"));
    }

    long longest = given.get("longest");
    long threshold = Math.min(given.get("slow_threshold"), longest);
    List<Rule> limits = new ArrayList<>();
    limits.addAll(Prefixes.rules(0, threshold, "judge", Map.of("slow", 0L)));
    limits.addAll(Prefixes.rules(threshold + 1, longest, "judge", Map.of("slow", 1L)));

    List<Rule> sizes = new ArrayList<>();
    for (int isIpv4 = 0; isIpv4 <= 1; isIpv4++) {
      long shortest = Math.max(0, given.get("shortest_length") - (isIpv4 == 1 ? 0 : IPV6_HEADER));
      for (Match length : Prefixes.cover(shortest, Long.MAX_VALUE, LENGTH_BITS)) {
        sizes.add(new Rule(List.of(Match.exact(isIpv4), length), "accept_size", Map.of()));
      }
    }
    return writes.table("rtt.limits", limits).table("rtt.sizes", sizes);
  }
}
