package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntToLongFunction;
import java.util.function.LongBinaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Presents the TNA comb.p4 and stash.p4 (FineComb) in their v1model form. One instance serves the
 * sending ends of the links, and another the receiving ends.
 */
final class CombViews {
  private static final int BUCKETS = 1024;
  private static final int SUBSTASH = 256;
  private static final int STATE_CELLS = 8;
  private static final int CURSORS = 4;
  private static final long SYNC_TOKEN = 0x0170347073L;
  // The agent derives a packet's bucket from the top bits of a 63-bit packet digest, so the chip's
  // 32-bit digest is shifted to that position.
  private static final int DIGEST_SHIFT = 31;
  private static final String ENTRIES = "link_stash.entries_kept";

  private final Views views;
  private final Chip chip;
  private final String control;
  private final NotedTable settings;
  private final Rows rows = new Rows();

  private CombViews(Views views, String control, NotedTable settings) {
    this.settings = settings;
    this.views = views;
    this.control = control + ".";
    chip = views.chip();
  }

  static void addTo(Views views) {
    new CombViews(views, "link_senders", NotedTable.LINK_SENDERS).addComb();
    CombViews receivers = new CombViews(views, "link_receivers", NotedTable.LINK_RECEIVERS);
    receivers.addComb();
    receivers.addStash();
  }

  private void addComb() {
    views.settings(settings);
    String members = control + "members";
    views.add(
        members,
        new Views.Table(members, () -> chip.readRules(members), this::planMembers, rows::load));
    views.writeOnlyTable(control + "syncs", control + "syncs", this::planSyncs);
    views.writeOnlyTable(control + "banks", control + "banks", this::planBanks);
    views.add(
        control + "state",
        new Views.Register(
            () -> STATE_CELLS * chip.size(control + "labels"),
            this::state,
            Stream.of(
                    "labels", "packets", "sequences", "openings", "packets_before", "ignored_syncs")
                .map(part -> control + part)
                .toList()));
    addPairs(control + "counts", control + "counts", 2 * BUCKETS, CombViews::taggedCount);
    addSums(control, control + "sums", 2 * BUCKETS);
  }

  private void addStash() {
    views.writeOnlyTable("link_stash.banks", ENTRIES, CombViews::checkStash);
    views.state(
        "link_stash.cursors",
        () -> CURSORS * chip.size("link_stash.cursors"),
        "link_stash.cursors");
    addSums("link_stash.", ENTRIES, 4 * SUBSTASH);
  }

  private void addSums(String owner, String part, int cellsPerRow) {
    addPairs(owner + "digests", part, cellsPerRow, (digest, time) -> digest << DIGEST_SHIFT);
    addPairs(owner + "times", part, cellsPerRow, (digest, time) -> time);
  }

  private void addPairs(String name, String part, int cellsPerRow, LongBinaryOperator value) {
    Function<Words, IntToLongFunction> cells =
        words ->
            cell -> {
              int pipe = rows.pipeOf(cell / cellsPerRow);
              return value.applyAsLong(words.get(pipe, cell, 0), words.get(pipe, cell, 1));
            };
    views.add(name, new Views.Projection(part, cells), () -> rows.count() * cellsPerRow);
  }

  private static long taggedCount(long sequence, long count) {
    return sequence << 32 | count;
  }

  private Writes planMembers(Collection<Rule> members) throws SwitchException {
    Rows.check(chip, members);
    return new Writes().table(control + "members", members);
  }

  private Writes planSyncs(Collection<Rule> syncs) throws SwitchException {
    List<Rule> rules = new ArrayList<>();
    for (Rule sync : syncs) {
      int row = (int) new Settings(sync).get("row");
      // The rules may be checked before the members are loaded. Pipe 0 is used then, because the
      // pipe does not affect the check.
      int pipe = row < rows.count() ? rows.pipeOf(row) : 0;
      List<Match> key = List.of(Match.exact(SYNC_TOKEN), sync.key().get(0), Match.exact(pipe));
      Rule rule = new Rule(key, sync.action(), sync.parameters());
      // A receiver does not forward sync packets, so the port is unused, and the driver would read
      // it back as 0.
      rules.add(
          settings == NotedTable.LINK_RECEIVERS ? Settings.with(rule, Map.of("port", 0L)) : rule);
    }
    return new Writes().table(control + "syncs", rules);
  }

  private Writes planBanks(Collection<Rule> banks) throws SwitchException {
    List<Rule> rules = new ArrayList<>();
    for (Rule bank : banks) {
      Settings given = new Settings(bank);
      given.require("bank", 0, "Tofino has one bank; leave out finecomb.plan");
      given.require("buckets", BUCKETS, "finecomb.buckets must be " + BUCKETS + " on Tofino");
      Match.Range draws = (Match.Range) bank.key().get(0);
      rules.addAll(
          Prefixes.rules(draws.low().longValue(), draws.high().longValue(), "sample", Map.of()));
    }
    return new Writes().table(control + "banks", rules);
  }

  private static Writes checkStash(Collection<Rule> banks) throws SwitchException {
    for (Rule bank : banks) {
      long substash = new Settings(bank).get("substash");
      if (substash != 0 && substash != SUBSTASH) {
        throw new ProgramMismatchException(
            "finecomb.stash must be " + 4 * SUBSTASH + " or 0 on Tofino");
      }
    }
    return new Writes();
  }

  // The sequence numbers are read first, so that a later read of them reveals a sync packet that
  // arrived in between. The packet totals are read last, so that they are never older than the
  // 32-bit values in packets_before.
  private Cells state() throws SwitchException {
    Words sequences = rows.read(chip, control + "sequences", 1);
    Words openings = rows.read(chip, control + "openings", 2);
    Words before = rows.read(chip, control + "packets_before", 2);
    Words ignored = chip.read(control + "ignored_syncs", 2 * rows.count());
    Words packets = rows.read(chip, control + "packets", 1);
    LongStream.Builder cells = LongStream.builder();
    for (int row = 0; row < rows.count(); row++) {
      int pipe = rows.pipeOf(row);
      long total = packets.longCount(pipe, row);
      cells.add(sequences.get(pipe, row, 0)).add(total);
      cells.add(ignored.count(2 * row + 1)).add(ignored.count(2 * row));
      for (int half = 2 * row; half < 2 * row + 2; half++) {
        cells.add(openings.get(pipe, half, 0) << 32 | openings.get(pipe, half, 1));
      }
      for (int half = 2 * row; half < 2 * row + 2; half++) {
        cells.add(total - ((total - before.get(pipe, half, 0)) & Prefixes.MAX_UINT32));
      }
    }
    return Views.cellsOf(cells.build().toArray());
  }
}
