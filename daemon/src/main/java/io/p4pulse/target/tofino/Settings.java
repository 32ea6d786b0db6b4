package io.p4pulse.target.tofino;

import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.HashMap;
import java.util.Map;

/** The parameters of a rule. */
record Settings(Rule rule) {
  long get(String name) {
    return rule.parameters().getOrDefault(name, 0L);
  }

  /** A duration as a RegisterParam holds it. */
  long ticks(String name) {
    return Math.min(get(name), Integer.MAX_VALUE);
  }

  /** Refuses a setting that only the v1model program has. */
  void demand(String name, long value, String otherwise) throws SwitchException {
    if (get(name) != value) {
      throw new ProgramMismatchException(otherwise);
    }
  }

  static Rule with(Rule rule, Map<String, Long> derived) {
    Map<String, Long> all = new HashMap<>(rule.parameters());
    all.putAll(derived);
    return new Rule(rule.key(), rule.action(), all);
  }

  /** A derived parameter of another value stays, so that the rule equals none of the agent's. */
  static Rule without(Rule rule, Map<String, Long> derived) {
    Map<String, Long> own = new HashMap<>(rule.parameters());
    own.entrySet().removeAll(derived.entrySet());
    return new Rule(rule.key(), rule.action(), own);
  }
}
