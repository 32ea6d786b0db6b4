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
 * A switch whose rules are written by another controller. {@link #setRules} writes nothing, and
 * instead fails unless the switch already has the rules. This class remembers the rules that it
 * found, so that it can detect when the other controller changes them.
 */
public final class ObservedSwitch extends ReadOnlySwitch {
  private static final String REMEDY =
      "; make the switch's controller write the rules that `p4pulse rules` prints";

  // Larger tables are not checked for changes, because reading one would add seconds to a poll.
  private static final int MAX_WATCHED_RULES = 8192;

  private record Requirement(String table, List<Rule> rules) {}

  private final Map<String, Set<Rule>> settings = new LinkedHashMap<>();
  private final Deque<Requirement> met = new ArrayDeque<>();
  private final Deque<Requirement> unmet = new ArrayDeque<>();
  private final SortedSet<String> differing = new TreeSet<>();

  public ObservedSwitch(Switch inner) {
    super(inner);
  }

  /**
   * Returns the single rule of a settings table. If that rule differs from the wanted rule, the
   * table is listed in {@link #differingTables}.
   */
  public Rule settingsIn(String table, Rule wanted) throws SwitchException {
    Rule found = readRules(table).stream().findFirst().orElseThrow(() -> empty(table));
    if (!found.equals(wanted)) {
      differing.add(table);
    }
    return found;
  }

  /**
   * Checks a table in which other rules than the wanted rules are acceptable. Only an empty table
   * is an error.
   */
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
   * Whether the other controller has changed any rules. Each call reads every settings table again.
   * Of the larger tables it checks only two, in rotation: one that had the required rules, and one
   * that did not. After a change, everything that was found is forgotten, and the measurements must
   * attach again.
   */
  public boolean hasChanged() throws SwitchException {
    boolean hasChanged = nextHasChanged(met, true) || nextHasChanged(unmet, false);
    for (var table : settings.entrySet()) {
      hasChanged = hasChanged || !super.readRules(table.getKey()).equals(table.getValue());
    }
    if (hasChanged) {
      forget();
    }
    return hasChanged;
  }

  /** Forgets all rules that were found. Call this method before the measurements attach again. */
  public void forget() {
    settings.clear();
    met.clear();
    unmet.clear();
    differing.clear();
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    Set<Rule> rules = super.readRules(table);
    // Keep the result of the first read, because a measurement may already depend on it.
    settings.putIfAbsent(table, rules);
    return rules;
  }

  /**
   * Fails unless the table has these rules. An empty collection means that the config turns the
   * feature off, and then the other controller may put anything into the table.
   */
  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    if (!rules.isEmpty() && !holds(table, rules)) {
      throw new ProgramMismatchException(
          "table " + table + " does not hold the rules that the config needs" + REMEDY);
    }
  }

  @Override
  public void clearRegister(String register) throws SwitchException {
    throw new ProgramMismatchException(
        "cannot clear register " + register + ", because switch.access is observe");
  }

  @Override
  public Optional<String> whyNoDigests() {
    return Optional.of(
        "only the switch's controller receives digests, and this agent only observes");
  }

  private boolean holds(String table, Collection<Rule> rules) throws SwitchException {
    boolean holds = holdsRules(table, rules);
    if (!holds || rules.size() <= MAX_WATCHED_RULES) {
      (holds ? met : unmet).add(new Requirement(table, List.copyOf(rules)));
    }
    return holds;
  }

  private boolean nextHasChanged(Deque<Requirement> requirements, boolean held)
      throws SwitchException {
    Requirement requirement = requirements.poll();
    if (requirement == null) {
      return false;
    }
    requirements.add(requirement);
    return holdsRules(requirement.table(), requirement.rules()) != held;
  }

  private static SwitchException empty(String table) {
    return new ProgramMismatchException("table " + table + " is empty" + REMEDY);
  }
}
