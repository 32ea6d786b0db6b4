package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToLongBiFunction;
import java.util.stream.IntStream;

/** Presents the TNA groups.p4 (RTT by group) in its v1model form. */
final class GroupViews {
  private static final String CONTROL = "rtt_groups.";
  private static final String MEMBERS = "groups.members";
  private static final int BINS = 362;
  // The chip cannot multiply, so it concatenates the bits of the row and the bin to get a cell's
  // index.
  private static final int CELLS_PER_ROW = 512;

  private final Chip chip;
  private int rowsInUse;

  private GroupViews(Chip chip) {
    this.chip = chip;
  }

  static void addTo(Views views) {
    new GroupViews(views.chip()).add(views);
  }

  private void add(Views views) {
    views.settings(
        CONTROL + "settings",
        NotedTable.RTT_GROUPS,
        given -> Map.of(),
        given -> {
          rowsInUse =
              Math.max(rowsInUse, (int) Math.min(given.get("rows"), chip.size(CONTROL + "sum")));
          return new Writes();
        });
    views.writeOnlyTable(MEMBERS, MEMBERS, GroupViews::members);
    add(
        views,
        "weights",
        BINS,
        CELLS_PER_ROW,
        (words, cell) ->
            words.wideOfAll(cell / BINS * CELLS_PER_ROW + cell % BINS)
                << HistogramViews.WEIGHT_SHIFT);
    add(views, "sum", 1, 1, Words::wideOfAll);
    add(views, "verdicts", 2, 2, Words::count);
    views.add(
        CONTROL + "extremes",
        new Views.Register(
            () -> 2 * chip.size(CONTROL + "sum"), this::extremes, List.of(CONTROL + "extremes")));
  }

  private void add(
      Views views,
      String name,
      int cellsPerRow,
      int ownCellsPerRow,
      ToLongBiFunction<Words, Integer> value) {
    Views.Source<Cells> reader =
        () -> {
          Words words = chip.read(CONTROL + name, rowsInUse * ownCellsPerRow);
          return Views.cells(rowsInUse * cellsPerRow, cell -> value.applyAsLong(words, cell));
        };
    views.add(
        CONTROL + name,
        new Views.Register(
            () -> cellsPerRow * chip.size(CONTROL + "sum"), reader, List.of(CONTROL + name)));
  }

  private Cells extremes() throws SwitchException {
    Words words = chip.read(CONTROL + "extremes", rowsInUse);
    return new Cells(
        IntStream.range(0, 2 * rowsInUse)
            .mapToLong(cell -> words.maxOfAll(cell / 2, cell % 2))
            .toArray(),
        Integer.SIZE);
  }

  // A table cannot compare two fields, so each row's limit is converted to prefix matches on the
  // delay.
  private static Writes members(Collection<Rule> rules) {
    List<Rule> members = new ArrayList<>();
    Map<Long, Long> limits = new TreeMap<>();
    for (Rule rule : rules) {
      Settings given = new Settings(rule);
      members.add(new Rule(rule.key(), rule.action(), Map.of("row", given.get("row"))));
      if (given.get("limit") != 0) {
        limits.put(given.get("row"), given.ticks("limit"));
      }
    }
    List<Rule> verdicts = new ArrayList<>();
    limits.forEach(
        (row, limit) -> {
          Prefixes.cover(0, limit, Integer.SIZE)
              .forEach(within -> verdicts.add(verdict(row, within, 0)));
          verdicts.add(verdict(row, Match.prefix(0, 0), 1));
        });
    return new Writes().table(MEMBERS, members).table(CONTROL + "limits", verdicts);
  }

  private static Rule verdict(long row, Match delays, int isOver) {
    return new Rule(List.of(Match.exact(row), delays), "judge", Map.of("cell", 2 * row + isOver));
  }
}
