package io.p4pulse.target;

import java.util.Collection;

/**
 * Tests a config against a switch without changing the switch. A write is only checked, and fails
 * if the real switch would reject it.
 */
public final class DryRunSwitch extends ReadOnlySwitch {
  public DryRunSwitch(Switch inner) {
    super(inner);
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    checkRules(table, rules);
  }

  @Override
  public void clearRegister(String register) throws SwitchException {
    registerSize(register);
  }
}
