package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.IntToLongFunction;

/** The v1model program's tables, registers and digests, each made from the chip's own. */
final class Views {
  interface Source<T> {
    T get() throws SwitchException;
  }

  /** Gives what the chip must hold, or refuses. It changes nothing. */
  interface Planner<T> {
    Writes plan(T given) throws SwitchException;
  }

  /** Gives the parameters that the hardware needs in another form. */
  interface Derivation {
    Map<String, Long> parametersOf(Settings settings) throws SwitchException;
  }

  /**
   * It exists if the chip has its main part.
   *
   * @param onHeld is told the rules once the chip is known to have them
   */
  record Table(
      String mainPart,
      Source<Set<Rule>> reader,
      Planner<Collection<Rule>> planner,
      Consumer<Collection<Rule>> onHeld) {}

  /** To clear it is to clear its parts. */
  record Register(Source<Integer> size, Source<Cells> reader, List<String> parts) {}

  /** A register whose cells each come from the same cell of one part, so some can be read alone. */
  record Projection(String part, Function<Words, IntToLongFunction> cells) {}

  private final Chip chip;
  private final DigestQueue queue;
  private final Notes notes;
  private final Map<String, Table> tables = new HashMap<>();
  private final Map<String, Register> registers = new HashMap<>();
  private final Map<String, Projection> projections = new HashMap<>();
  private final Map<String, DigestView> digests = new HashMap<>();

  Views(Chip chip, DigestQueue queue) {
    this.chip = chip;
    this.queue = queue;
    notes = new Notes(chip);
  }

  Notes notes() {
    return notes;
  }

  Chip chip() {
    return chip;
  }

  void sameTable(String name) {
    Planner<Collection<Rule>> planner = rules -> new Writes().table(name, rules);
    add(name, new Table(name, () -> chip.readRules(name), planner, rules -> {}));
  }

  /** A table whose rules the chip holds in a form that does not lead back to them. */
  void writeOnlyTable(String name, String mainPart, Planner<Collection<Rule>> planner) {
    Source<Set<Rule>> reader =
        () -> {
          throw unreadable(name);
        };
    add(name, new Table(mainPart, reader, planner, rules -> {}));
  }

  /** Settings that need nothing else of the chip. */
  void settings(NotedTable table) {
    settings(table.table(), table, given -> Map.of(), given -> new Writes());
  }

  /** The helpers are the tables and the RegisterParams that follow from the settings. */
  void settings(String name, NotedTable part, Derivation derivation, Planner<Settings> helpers) {
    Planner<Collection<Rule>> planner =
        rules -> {
          Writes writes = new Writes();
          List<Rule> derived = new ArrayList<>();
          for (Rule rule : rules) {
            writes = helpers.plan(new Settings(rule));
            derived.add(Settings.with(rule, derivation.parametersOf(new Settings(rule))));
          }
          return writes.main(notes, part, derived);
        };
    Source<Set<Rule>> reader =
        () -> {
          Set<Rule> rules = new HashSet<>();
          for (Rule rule : notes.readRules(part)) {
            rules.add(Settings.without(rule, derivation.parametersOf(new Settings(rule))));
          }
          // Notes that the helpers belie are left out, and the rule equals none of the agent's.
          return rules.isEmpty() || isInEffect(planner, rules)
              ? rules
              : chip.readRules(part.table());
        };
    add(name, new Table(part.table(), reader, planner, rules -> {}));
  }

  void sameCounter(String name) {
    Source<Cells> reader =
        () -> {
          int size = chip.size(name);
          return cells(size, chip.read(name, size)::count);
        };
    add(name, new Register(() -> chip.size(name), reader, List.of(name)));
  }

  /** A register of a fixed size. */
  void register(String name, int size, Source<Cells> reader, String... parts) {
    add(name, new Register(() -> size, reader, List.of(parts)));
  }

  /** Records that only the data plane reads, and that lie in the given parts or beside them. */
  void state(String name, Source<Integer> size, String... parts) {
    add(
        name,
        new Register(
            size,
            () -> {
              throw unreadable(name);
            },
            List.of(parts)));
  }

  DigestView digest(String name, String part, String numbers, DigestView.Translation translation) {
    DigestView view = new DigestView(chip, queue, name, part, numbers, translation);
    digests.put(name, view);
    return view;
  }

  void add(String name, Table table) {
    tables.put(name, table);
  }

  void add(String name, Register register) {
    registers.put(name, register);
  }

  /** To read it whole is to read so many cells. */
  void add(String name, Projection projection, IntSupplier cellsInUse) {
    projections.put(name, projection);
    String part = projection.part();
    Source<Cells> reader =
        () -> {
          int size = cellsInUse.getAsInt();
          return cells(size, projection.cells().apply(chip.read(part, size)));
        };
    add(name, new Register(() -> chip.size(part), reader, List.of(part)));
  }

  /** Reads a part once, however many of the registers it holds. */
  Map<String, Cells> read(List<String> names, BitSet wanted) throws SwitchException {
    Map<String, Words> parts = new HashMap<>();
    Map<String, Cells> read = new HashMap<>();
    for (String name : names) {
      Projection projection = projections.get(name);
      if (projection == null) {
        read.put(name, register(name).reader().get());
        continue;
      }
      Words words = parts.get(projection.part());
      if (words == null) {
        words = chip.read(projection.part(), wanted);
        parts.put(projection.part(), words);
      }
      read.put(name, cells(wanted.length(), projection.cells().apply(words)));
    }
    return read;
  }

  boolean hasTable(String name) {
    Table table = tables.get(name);
    return table != null && chip.has(table.mainPart());
  }

  Table table(String name) throws SwitchException {
    return find(tables, name);
  }

  Register register(String name) throws SwitchException {
    return find(registers, name);
  }

  DigestView digest(String name) throws SwitchException {
    return find(digests, name);
  }

  /** A hash cannot be scaled, so a compiled size must be the configured one. */
  void checkSize(String part, long configured, String key) throws SwitchException {
    int size = chip.size(part);
    if (size != configured) {
      throw new ProgramMismatchException(
          "%s is %d, but %s was compiled with %d cells; on Tofino they must be equal"
              .formatted(key, configured, part, size));
    }
  }

  static Cells cells(int size, IntToLongFunction value) {
    long[] values = new long[size];
    Arrays.setAll(values, cell -> value.applyAsLong(cell) & Long.MAX_VALUE);
    return new Cells(values, Long.SIZE - 1);
  }

  static Cells cellsOf(long... values) {
    return cells(values.length, cell -> values[cell]);
  }

  private boolean isInEffect(Planner<Collection<Rule>> planner, Set<Rule> rules)
      throws SwitchException {
    Writes writes;
    try {
      writes = planner.plan(rules);
    } catch (ProgramMismatchException refusal) {
      return false;
    }
    return writes.areIn(chip);
  }

  private static <T> T find(Map<String, T> views, String name) throws SwitchException {
    T view = views.get(name);
    if (view == null) {
      throw new ProgramMismatchException("no Tofino profile has " + name);
    }
    return view;
  }

  private static SwitchException unreadable(String name) {
    return new ProgramMismatchException(name + " cannot be read from Tofino");
  }
}
