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

  /** A duration in ticks, capped at the maximum that a RegisterParam can hold. */
  long ticks(String name) {
    return Math.min(get(name), Integer.MAX_VALUE);
  }

  /**
   * Throws with the message unless the parameter has this value. Only the v1model program supports
   * other values.
   */
  void require(String name, long value, String message) throws SwitchException {
    if (get(name) != value) {
      throw new ProgramMismatchException(message);
    }
  }

  static Rule with(Rule rule, Map<String, Long> derived) {
    Map<String, Long> all = new HashMap<>(rule.parameters());
    all.putAll(derived);
    return new Rule(rule.key(), rule.action(), all);
  }

  /**
   * Removes the derived parameters from a rule. A derived parameter with an unexpected value is
   * kept, so that the result equals none of the agent's rules.
   */
  static Rule without(Rule rule, Map<String, Long> derived) {
    Map<String, Long> own = new HashMap<>(rule.parameters());
    own.entrySet().removeAll(derived.entrySet());
    return new Rule(rule.key(), rule.action(), own);
  }
}
