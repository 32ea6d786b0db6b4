package io.p4pulse.exact;

import io.p4pulse.target.Cells;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Collection;
import java.util.Set;

/** Stands in for a switch where the exact engine measures. It has no tables and no registers. */
record NoSwitch(Runnable onPoll) implements Switch {
  @Override
  public long nanosPerTick() {
    return 1;
  }

  /** The agent calls this at the start of each poll. */
  @Override
  public void checkAlive() {
    onPoll.run();
  }

  @Override
  public boolean hasTable(String table) {
    return false;
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    throw lacks(table);
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    throw lacks(table);
  }

  @Override
  public int registerSize(String register) throws SwitchException {
    throw lacks(register);
  }

  @Override
  public Cells readRegister(String register) throws SwitchException {
    throw lacks(register);
  }

  @Override
  public void clearRegister(String register) throws SwitchException {
    throw lacks(register);
  }

  @Override
  public void enableDigest(String digest) throws SwitchException {
    throw lacks(digest);
  }

  @Override
  public void close() {}

  private static ProgramMismatchException lacks(String name) {
    return new ProgramMismatchException("the exact engine has no " + name);
  }
}
