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
 * Stores the action parameters that the driver would read back as 0. The driver always returns an
 * entry's key, so each parameter is stored as the key of an entry (a note) in the table of
 * notes.p4.
 *
 * <p>A note consists of a topic, which identifies the parameter, and the two 32-bit words of the
 * value. From the most significant bit, a topic holds the format version (4 bits), the table's
 * number (4 bits), the rule's row (16 bits) and the parameter's index (8 bits).
 */
final class Notes {
  private static final String TABLE = "notes.entries";
  private static final long VERSION = 1;
  private static final int VERSION_SHIFT = 28;
  private static final int TABLE_SHIFT = 24;
  private static final int ROW_SHIFT = 8;

  private final Chip chip;
  // If the program has no notes table, the notes are kept here until the connection ends.
  private Set<Rule> remembered = Set.of();

  Notes(Chip chip) {
    this.chip = chip;
  }

  /** The rule without the parameters that are stored as notes. */
  static Rule stripped(NotedTable table, Rule rule) {
    Map<String, Long> live = new HashMap<>(rule.parameters());
    table.parameters().forEach(live::remove);
    return new Rule(rule.key(), rule.action(), live);
  }

  /** Reads the table's rules, and adds each parameter for which exactly one note exists. */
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

  /**
   * Whether the chip has the notes of these rules. Notes do not affect packets, so the result is
   * true for a program without the notes table.
   */
  boolean areIn(NotedTable table, Collection<Rule> rules) throws SwitchException {
    return rules.isEmpty()
        || !chip.has(TABLE)
        || all().stream()
            .filter(note -> isOf(table, note))
            .collect(Collectors.toSet())
            .equals(notesOf(table, rules));
  }

  /**
   * Replaces the table's notes. Notes of another format version are deleted too, because they would
   * be out of date.
   */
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
                  Match.exact(value & Prefixes.MAX_UINT32));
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
