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

/**
 * The registry of views. A view presents one table, register or digest of the v1model program, and
 * is implemented with one or more of the chip's own tables and registers, which are called its
 * parts.
 */
final class Views {
  interface Source<T> {
    T get() throws SwitchException;
  }

  /**
   * Computes what the chip must hold, or throws if the chip cannot support the input. A planner
   * does not write to the chip.
   */
  interface Planner<T> {
    Writes plan(T given) throws SwitchException;
  }

  /** Computes the additional parameters that the hardware needs in a different form. */
  interface Derivation {
    Map<String, Long> parametersOf(Settings settings) throws SwitchException;
  }

  /**
   * The view of a table. The table exists if the chip has its main part.
   *
   * @param onHeld is called with the rules when the chip is known to have them
   */
  record Table(
      String mainPart,
      Source<Set<Rule>> reader,
      Planner<Collection<Rule>> planner,
      Consumer<Collection<Rule>> onHeld) {}

  /** The view of a register. Clearing the register clears all of its parts. */
  record Register(Source<Integer> size, Source<Cells> reader, List<String> parts) {}

  /**
   * A register in which each cell is computed from the cell with the same index in one part, so
   * that selected cells can be read without the others.
   */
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

  /**
   * Adds a table whose rules cannot be reconstructed from the form in which the chip holds them.
   */
  void writeOnlyTable(String name, String mainPart, Planner<Collection<Rule>> planner) {
    Source<Set<Rule>> reader =
        () -> {
          throw unreadable(name);
        };
    add(name, new Table(mainPart, reader, planner, rules -> {}));
  }

  /** Adds a settings table on which no other table or RegisterParam depends. */
  void settings(NotedTable table) {
    settings(table.table(), table, given -> Map.of(), given -> new Writes());
  }

  /**
   * Adds a settings table. {@code dependents} plans the tables and RegisterParams whose contents
   * follow from the settings.
   */
  void settings(String name, NotedTable part, Derivation derivation, Planner<Settings> dependents) {
    Planner<Collection<Rule>> planner =
        rules -> {
          Writes writes = new Writes();
          List<Rule> derived = new ArrayList<>();
          for (Rule rule : rules) {
            writes = dependents.plan(new Settings(rule));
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
          // If the dependent tables contradict the notes, the notes are left out, so that the rule
          // equals none of the agent's rules.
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

  /** Adds a register of a fixed size. */
  void register(String name, int size, Source<Cells> reader, String... parts) {
    add(name, new Register(() -> size, reader, List.of(parts)));
  }

  /**
   * Adds a register that only the data plane reads, so the agent can clear it but not read it. Its
   * records are stored in the given parts, or in the parts of another view.
   */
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

  /**
   * Adds a projection. A read of the whole register reads only the first {@code cellsInUse} cells.
   */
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

  /**
   * Reads the wanted cells of several registers. A part that several projections share is read only
   * once.
   */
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

  /**
   * Throws unless the configured size equals the compiled size, because the chip cannot scale a
   * hash to another size.
   */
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
