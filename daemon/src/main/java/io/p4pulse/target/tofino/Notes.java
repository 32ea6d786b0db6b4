package io.p4pulse.target.tofino;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The parameters that the driver would not read back, kept as keys of the table in notes.p4.
 *
 * <p>A note is a topic and the two words of a value. From the top, a topic has the format's version
 * (4 bits), the table's number (4), the rule's row (16) and the parameter's place (8).
 */
final class Notes {
  private static final String TABLE = "notes.entries";
  private static final long VERSION = 1;
  private static final int VERSION_SHIFT = 28;
  private static final int TABLE_SHIFT = 24;
  private static final int ROW_SHIFT = 8;

  private final Chip chip;
  // For a program without the table, as long as the connection lasts.
  private Set<Rule> remembered = Set.of();

  Notes(Chip chip) {
    this.chip = chip;
  }

  /** The rule as the table itself takes it. */
  static Rule stripped(NotedTable table, Rule rule) {
    Map<String, Long> live = new HashMap<>(rule.parameters());
    table.parameters().forEach(live::remove);
    return new Rule(rule.key(), rule.action(), live);
  }

  /** The table's rules, each with those of its parameters that have exactly one note. */
  Set<Rule> readRules(NotedTable table) throws SwitchException {
    Set<Rule> rules = chip.readRules(table.table());
    Map<Long, List<Rule>> notes =
        rules.isEmpty() ? Map.of() : all().stream().collect(Collectors.groupingBy(Notes::topicOf));
    Set<Rule> whole = new HashSet<>();
    for (Rule rule : rules) {
      Map<String, Long> noted = new HashMap<>();
      for (String parameter : table.parameters()) {
        List<Rule> found = notes.getOrDefault(topic(table, rule, parameter), List.of());
        if (found.size() == 1) {
          noted.put(parameter, word(found.get(0), 1) << Integer.SIZE | word(found.get(0), 2));
        }
      }
      whole.add(Settings.with(rule, noted));
    }
    return whole;
  }

  void check(NotedTable table, Collection<Rule> rules) throws SwitchException {
    if (chip.has(TABLE)) {
      chip.checkRules(TABLE, notesOf(table, rules));
    }
  }

  /** No packet depends on a note, so a program without the table passes. */
  boolean areIn(NotedTable table, Collection<Rule> rules) throws SwitchException {
    return rules.isEmpty()
        || !chip.has(TABLE)
        || all().stream()
            .filter(note -> isOf(table, note))
            .collect(Collectors.toSet())
            .equals(notesOf(table, rules));
  }

  /** Notes of another version go too, because they would no longer be true. */
  void write(NotedTable table, Collection<Rule> rules) throws SwitchException {
    Set<Rule> wanted =
        all().stream()
            .filter(note -> topicOf(note) >> VERSION_SHIFT == VERSION && !isOf(table, note))
            .sorted(Comparator.comparingLong(Notes::topicOf))
            .collect(Collectors.toCollection(LinkedHashSet::new));
    wanted.addAll(notesOf(table, rules));
    if (chip.has(TABLE)) {
      chip.setRules(TABLE, wanted);
    } else {
      remembered = wanted;
    }
  }

  List<String> warnings() {
    return chip.has(TABLE)
        ? List.of()
        : List.of(
            "the program has no table "
                + TABLE
                + ", so an agent that owns it clears the measurements' registers and tuning at each"
                + " connection; compile and install this release's P4");
  }

  private Set<Rule> all() throws SwitchException {
    return chip.has(TABLE) ? chip.readRules(TABLE) : remembered;
  }

  private static Set<Rule> notesOf(NotedTable table, Collection<Rule> rules) {
    Set<Rule> notes = new LinkedHashSet<>();
    for (Rule rule : rules) {
      for (String parameter : table.parameters()) {
        Long value = rule.parameters().get(parameter);
        if (value != null) {
          List<Match> key =
              List.of(
                  Match.exact(topic(table, rule, parameter)),
                  Match.exact(value >>> Integer.SIZE),
                  Match.exact(value & Prefixes.LAST_WORD));
          notes.add(new Rule(key, "keep", Map.of()));
        }
      }
    }
    return notes;
  }

  private static long topic(NotedTable table, Rule rule, String parameter) {
    return firstTopic(table)
        | new Settings(rule).get("row") << ROW_SHIFT
        | table.parameters().indexOf(parameter);
  }

  private static long firstTopic(NotedTable table) {
    return VERSION << VERSION_SHIFT | (long) table.number() << TABLE_SHIFT;
  }

  private static boolean isOf(NotedTable table, Rule note) {
    return topicOf(note) >> TABLE_SHIFT == firstTopic(table) >> TABLE_SHIFT;
  }

  private static long topicOf(Rule note) {
    return word(note, 0);
  }

  private static long word(Rule note, int field) {
    return ((Match.Exact) note.key().get(field)).value().longValue();
  }
}
