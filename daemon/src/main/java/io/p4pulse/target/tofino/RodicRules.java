package io.p4pulse.target.tofino;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Converts a flow's rule in the v1model program to the TNA table rules that do the RoDiC arithmetic
 * for that flow.
 */
record RodicRules(Rule member) {
  static final int TALLY_CELLS = 3;

  private static final int RECEIVED = 0;
  private static final int OTHER_DSCP = 1;
  private static final int CONFLICTS = 2;
  private static final long UNTOUCHED = 0;
  private static final long WITHIN = 2;
  private static final long AROUND = 3;
  private static final int DSCP_BITS = 6;
  private static final int MARK_BITS = 4;
  private static final int MARKS = 1 << MARK_BITS;

  long row() {
    return get("row");
  }

  boolean isLast() {
    return get("last") == 1;
  }

  /**
   * The value that represents a count of 1 in a chunk (this switch's part of the counter), which is
   * stored in the top bits of its 32-bit word.
   */
  long unit() {
    return isLast() ? 0 : 1L << (Integer.SIZE - Long.bitCount(get("mask")));
  }

  Map<String, Long> derived() {
    return Map.of("is_active", isFirst() && get("run") == 0 ? 0L : 1L);
  }

  List<Rule> arrivals() {
    List<Rule> rules = new ArrayList<>();
    for (int mark = 0; mark < MARKS; mark++) {
      Match dscp = Match.prefix(marked(mark), DSCP_BITS);
      long type = mark % types();
      long oldest = Math.floorMod(type - get("gamma"), types());
      rules.add(
          isFirst()
              ? receive(dscp, CONFLICTS, UNTOUCHED, 0, 0)
              : receive(dscp, RECEIVED, oldest < type ? WITHIN : AROUND, type, oldest));
    }
    if (isFirst()) {
      rules.add(rule(Match.prefix(get("plain"), DSCP_BITS), "begin", Map.of("step", unit())));
      rules.add(receive(Match.prefix(0, 0), OTHER_DSCP, UNTOUCHED, 0, 0));
    }
    return rules;
  }

  List<Rule> steps() {
    List<Rule> rules = new ArrayList<>();
    for (int difference = 0; difference < MARKS && !isFirst(); difference++) {
      long overshoot = difference % types();
      if (overshoot > 0 && overshoot <= get("gamma")) {
        Map<String, Long> parameters = Map.of("step", overshoot * unit(), "by", overshoot);
        rules.add(rule(Match.exact(difference), "advance", parameters));
      }
    }
    return rules;
  }

  List<Rule> marks() {
    if (isLast()) {
      return List.of(rule(Match.exact(0), "mark", Map.of("value", get("plain"))));
    }
    long syncBits = Long.bitCount(get("mask")) - get("own_bits");
    List<Rule> rules = new ArrayList<>();
    for (long top = 0; top < MARKS; top++) {
      long value = marked(top >> (MARK_BITS - syncBits));
      rules.add(rule(Match.exact(top), "mark", Map.of("value", value)));
    }
    return rules;
  }

  private boolean isFirst() {
    return get("sync_bits") == 0;
  }

  private long types() {
    return 1L << get("sync_bits");
  }

  private static long marked(long type) {
    return type << 2 | 3;
  }

  private Rule receive(Match dscp, int count, long way, long type, long oldest) {
    return rule(
        dscp,
        "receive",
        Map.of("cell", row() * TALLY_CELLS + count, "way", way, "type", type, "oldest", oldest));
  }

  private Rule rule(Match second, String action, Map<String, Long> parameters) {
    return new Rule(List.of(Match.exact(row()), second), action, parameters);
  }

  private long get(String name) {
    return new Settings(member).get(name);
  }
}
