package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Presents the TNA rodic.p4 in its v1model form. The TNA program does not measure loss by group of
 * packets, so those cells read as 0, which means that no group has closed.
 */
final class RodicViews {
  private static final String MEMBERS = "rodic.members";
  private static final String CHUNKS = "rodic.chunks";
  private static final String TALLY = "rodic.tally";
  private static final int GROUP_CELLS = 5;
  private static final int OPEN_GROUPS = 16;

  private final Chip chip;
  private final Notes notes;
  private final Rows rows = new Rows();
  private RodicRules[] flows = {};

  private RodicViews(Views views) {
    chip = views.chip();
    notes = views.notes();
  }

  static void addTo(Views views) {
    Chip chip = views.chip();
    RodicViews rodic = new RodicViews(views);
    views.add(MEMBERS, new Views.Table(MEMBERS, rodic::readMembers, rodic::plan, rodic::onHeld));
    views.add(
        CHUNKS,
        new Views.Register(
            () -> chip.size(CHUNKS),
            rodic::chunks,
            List.of(CHUNKS, "rodic.types", "rodic.groups")));
    views.add(TALLY, new Views.Register(() -> chip.size(TALLY), rodic::tally, List.of(TALLY)));
    views.add(
        "group_loss.tally",
        new Views.Register(
            () -> GROUP_CELLS * chip.size(CHUNKS),
            () -> Views.cells(GROUP_CELLS * rodic.rows.count(), cell -> 0),
            List.of()));
    views.state("group_loss.open", () -> OPEN_GROUPS * chip.size(CHUNKS));
  }

  private Set<Rule> readMembers() throws SwitchException {
    return notes.readRules(NotedTable.FLOWS).stream()
        .map(rule -> Settings.without(rule, new RodicRules(rule).derived()))
        .collect(Collectors.toSet());
  }

  private Writes plan(Collection<Rule> members) throws SwitchException {
    Rows.check(chip, members);
    return new Writes()
        .table("rodic.arrivals", ofAll(members, RodicRules::arrivals))
        .table("rodic.steps", ofAll(members, RodicRules::steps))
        .table("rodic.marks", ofAll(members, RodicRules::marks))
        .main(
            notes,
            NotedTable.FLOWS,
            ofAll(members, flow -> List.of(Settings.with(flow.member(), flow.derived()))));
  }

  private static List<Rule> ofAll(
      Collection<Rule> members, Function<RodicRules, List<Rule>> rules) {
    return members.stream().map(RodicRules::new).map(rules).flatMap(List::stream).toList();
  }

  private void onHeld(Collection<Rule> members) {
    rows.load(members);
    flows =
        members.stream()
            .map(RodicRules::new)
            .sorted(Comparator.comparingLong(RodicRules::row))
            .toArray(RodicRules[]::new);
  }

  private Cells chunks() throws SwitchException {
    Words chunks = rows.read(chip, CHUNKS, 1);
    Words groups = rows.read(chip, "rodic.groups", 1);
    return Views.cells(
        flows.length,
        row ->
            flows[row].isLast()
                ? groups.wide(rows.pipeOf(row), row)
                : chunks.get(rows.pipeOf(row), row, 0) / flows[row].unit());
  }

  private Cells tally() throws SwitchException {
    int size = RodicRules.TALLY_CELLS * rows.count();
    return Views.cells(size, chip.read(TALLY, size)::count);
  }
}
