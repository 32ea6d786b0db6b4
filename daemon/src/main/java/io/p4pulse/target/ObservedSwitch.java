package io.p4pulse.target;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * A switch whose rules another controller writes. To set rules is to demand that they are there. It
 * remembers what it found, so that it can tell when that controller has changed something.
 */
public final class ObservedSwitch extends ReadOnlySwitch {
  private static final String REMEDY =
      "; have the switch's controller write what `p4pulse rules` prints";

  // Reading a longer table again and again would take seconds of a poll.
  private static final int MOST_WATCHED_RULES = 8192;

  private record Demand(String table, List<Rule> rules) {}

  private final Map<String, Set<Rule>> settings = new LinkedHashMap<>();
  private final Deque<Demand> met = new ArrayDeque<>();
  private final Deque<Demand> unmet = new ArrayDeque<>();
  private final SortedSet<String> differing = new TreeSet<>();

  public ObservedSwitch(Switch inner) {
    super(inner);
  }

  /** The one rule of a settings table, which need not be the wanted one. */
  public Rule settingsIn(String table, Rule wanted) throws SwitchException {
    Rule found = readRules(table).stream().findFirst().orElseThrow(() -> empty(table));
    if (!found.equals(wanted)) {
      differing.add(table);
    }
    return found;
  }

  /** Accepts other rules than the wanted ones, but not an empty table. */
  public void preferRules(String table, Collection<Rule> wanted) throws SwitchException {
    if (!holds(table, wanted)) {
      if (super.readRules(table).isEmpty()) {
        throw empty(table);
      }
      differing.add(table);
    }
  }

  /** The tables whose rules were accepted though the config asks for others. */
  public List<String> differingTables() {
    return List.copyOf(differing);
  }

  /**
   * Looks again at every settings table, and at two of the larger tables in turn. After a change it
   * forgets all that it found, and the measurements must attach again.
   */
  public boolean hasChanged() throws SwitchException {
    boolean hasChanged = turnsOutOtherwise(met, true) || turnsOutOtherwise(unmet, false);
    for (var table : settings.entrySet()) {
      hasChanged = hasChanged || !super.readRules(table.getKey()).equals(table.getValue());
    }
    if (hasChanged) {
      forget();
    }
    return hasChanged;
  }

  /** Call it before all measurements attach anew. */
  public void forget() {
    settings.clear();
    met.clear();
    unmet.clear();
    differing.clear();
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    Set<Rule> rules = super.readRules(table);
    // The first answer counts: a measurement may have built on it.
    settings.putIfAbsent(table, rules);
    return rules;
  }

  /** What the config turns off is the other controller's business. */
  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    if (!rules.isEmpty() && !holds(table, rules)) {
      throw new ProgramMismatchException(
          "table " + table + " does not hold the rules that the config needs" + REMEDY);
    }
  }

  @Override
  public void clearRegister(String register) throws SwitchException {
    throw new ProgramMismatchException("an observer cannot clear " + register);
  }

  @Override
  public Optional<String> whyNoDigests() {
    return Optional.of("only the switch's controller gets them, and this agent observes");
  }

  private boolean holds(String table, Collection<Rule> rules) throws SwitchException {
    boolean holds = holdsRules(table, rules);
    if (!holds || rules.size() <= MOST_WATCHED_RULES) {
      (holds ? met : unmet).add(new Demand(table, List.copyOf(rules)));
    }
    return holds;
  }

  private boolean turnsOutOtherwise(Deque<Demand> demands, boolean held) throws SwitchException {
    Demand demand = demands.poll();
    if (demand == null) {
      return false;
    }
    demands.add(demand);
    return holdsRules(demand.table(), demand.rules()) != held;
  }

  private static SwitchException empty(String table) {
    return new ProgramMismatchException("table " + table + " is empty" + REMEDY);
  }
}
