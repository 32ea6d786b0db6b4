package io.p4pulse.target;

import java.util.Collection;

/** Refuses what the switch would refuse, and changes nothing in it. */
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
