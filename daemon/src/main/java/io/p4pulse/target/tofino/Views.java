package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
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

  private final Chip chip;
  private final DigestQueue queue;
  private final Map<String, Table> tables = new HashMap<>();
  private final Map<String, Register> registers = new HashMap<>();
  private final Map<String, DigestView> digests = new HashMap<>();

  Views(Chip chip, DigestQueue queue) {
    this.chip = chip;
    this.queue = queue;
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

  /** The helpers are loaded first, so a control whose settings are there has them too. */
  void settings(String name, String part, Derivation derivation, Planner<Settings> helpers) {
    Source<Set<Rule>> reader =
        () -> {
          Set<Rule> rules = new HashSet<>();
          for (Rule rule : chip.readRules(part)) {
            rules.add(Settings.without(rule, derivation.parametersOf(new Settings(rule))));
          }
          return rules;
        };
    Planner<Collection<Rule>> planner =
        rules -> {
          Writes writes = new Writes();
          List<Rule> derived = new ArrayList<>();
          for (Rule rule : rules) {
            writes = helpers.plan(new Settings(rule));
            derived.add(Settings.with(rule, derivation.parametersOf(new Settings(rule))));
          }
          return writes.table(part, derived);
        };
    add(name, new Table(part, reader, planner, rules -> {}));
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
