package io.p4pulse.target;

import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Forwards all reads to a switch, but no writes. A subclass defines what a write does instead. */
abstract class ReadOnlySwitch implements Switch {
  private final Switch inner;

  ReadOnlySwitch(Switch inner) {
    this.inner = inner;
  }

  @Override
  public long nanosPerTick() {
    return inner.nanosPerTick();
  }

  @Override
  public void checkAlive() throws SwitchException {
    inner.checkAlive();
  }

  @Override
  public boolean hasTable(String table) {
    return inner.hasTable(table);
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    return inner.readRules(table);
  }

  @Override
  public boolean holdsRules(String table, Collection<Rule> rules) throws SwitchException {
    return inner.holdsRules(table, rules);
  }

  @Override
  public void checkRules(String table, Collection<Rule> rules) throws SwitchException {
    inner.checkRules(table, rules);
  }

  @Override
  public int registerSize(String register) throws SwitchException {
    return inner.registerSize(register);
  }

  @Override
  public Cells readRegister(String register) throws SwitchException {
    return inner.readRegister(register);
  }

  @Override
  public Cells readRegister(String register, int cells) throws SwitchException {
    return inner.readRegister(register, cells);
  }

  @Override
  public Map<String, Cells> readRegisters(List<String> registers, BitSet wanted)
      throws SwitchException {
    return inner.readRegisters(registers, wanted);
  }

  @Override
  public List<String> warnings() {
    return inner.warnings();
  }

  @Override
  public Optional<ClockOffset> clockOffset() throws SwitchException {
    return inner.clockOffset();
  }

  @Override
  public int timeSumBits() {
    return inner.timeSumBits();
  }

  @Override
  public boolean multiplies() {
    return inner.multiplies();
  }

  @Override
  public PrefixHash prefixHash() {
    return inner.prefixHash();
  }

  @Override
  public Optional<String> whyNoDigests() {
    return inner.whyNoDigests();
  }

  @Override
  public void enableDigest(String digest) {}

  @Override
  public void close() {
    inner.close();
  }
}
