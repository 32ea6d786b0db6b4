package io.p4pulse.target.bfrt;

import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Words;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** One program on a Tofino, accessed over BfRt. */
final class BfRtChip implements Chip {
  private final Session session;
  private final CheckedSchema schema;
  private final List<Integer> pipes;
  private final Syncs syncs;
  private final FixedTables fixed;
  private final BfRtTables tables;
  private final BfRtRegisters registers;

  BfRtChip(Session session, RunningProgram program, Syncs syncs, FixedTables fixed) {
    this.session = session;
    this.syncs = syncs;
    this.fixed = fixed;
    schema = program.schema();
    pipes = program.pipes();
    tables = new BfRtTables(session.calls());
    registers = new BfRtRegisters(session.calls(), syncs, pipes);
  }

  @Override
  public void checkAlive() throws SwitchException {
    session.checkAlive();
  }

  @Override
  public List<Integer> pipes() {
    return pipes;
  }

  @Override
  public boolean has(String name) {
    return schema.has(name);
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    return tables.read(schema.get(table));
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    tables.set(schema.get(table), rules);
  }

  @Override
  public void checkRules(String table, Collection<Rule> rules) throws SwitchException {
    new EntryCodec(schema.get(table)).check(rules);
  }

  @Override
  public OptionalLong readParameter(String name) throws SwitchException {
    return OptionalLong.of(tables.readParameter(schema.get(name)));
  }

  @Override
  public void setParameter(String name, long value) throws SwitchException {
    tables.setParameter(schema.get(name), value);
  }

  @Override
  public int size(String name) throws SwitchException {
    return schema.get(name).size();
  }

  @Override
  public Words read(String name, int cells) throws SwitchException {
    BitSet wanted = new BitSet();
    wanted.set(0, cells);
    return read(name, wanted);
  }

  @Override
  public Words read(String name, BitSet cells) throws SwitchException {
    return registers.read(schema.get(name), cells);
  }

  @Override
  public void clear(String name) throws SwitchException {
    registers.clear(schema.get(name));
  }

  @Override
  public void clear(String name, int from, int to) throws SwitchException {
    registers.clear(schema.get(name), from, to);
  }

  @Override
  public void listen(String digest, Chip.Listener listener) throws SwitchException {
    session.notifications().listen(schema.get(digest), listener);
  }

  @Override
  public Optional<String> whyNoDigests() {
    return session.whyNoDigests();
  }

  @Override
  public List<String> warnings() {
    return syncs.warnings();
  }

  @Override
  public void generate(byte[] frame) throws SwitchException {
    fixed.generate(frame, pipes);
  }

  @Override
  public void close() {
    session.close();
  }
}
