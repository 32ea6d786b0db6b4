package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.PrefixHash;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Presents a TNA program with the names and data formats of the v1model program, so that the same
 * measurement code works on both architectures.
 */
public final class TofinoSwitch implements Switch {
  public static final Duration TICK = Duration.ofNanos(256);

  private static final int TIME_SUM_BITS = 32 + 8;

  private final Chip chip;
  private final Views views;

  /**
   * A TNA program has only one fridge, which is presented under the name of the pair type that it
   * times.
   */
  public TofinoSwitch(Chip chip, String pair, DigestQueue digests) {
    this.chip = chip;
    views = new Views(chip, digests);
    views.sameTable("wire.port_pairs");
    views.settings(NotedTable.INTAKE);
    views.sameCounter("intake.tally");
    views.sameTable("flows.local_networks");
    RttViews.addTo(views);
    GroupViews.addTo(views);
    FridgeViews.addTo(views, pair);
    ReorderingViews.addTo(views);
    CombViews.addTo(views);
    RodicViews.addTo(views);
    HealthViews.addTo(views);
  }

  /** The pair types that the fridge can time. */
  public static List<String> pairs() {
    return FridgeViews.PAIRS;
  }

  @Override
  public long nanosPerTick() {
    return TICK.toNanos();
  }

  @Override
  public void checkAlive() throws SwitchException {
    chip.checkAlive();
  }

  @Override
  public boolean hasTable(String table) {
    return views.hasTable(table);
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    return views.table(table).reader().get();
  }

  @Override
  public boolean holdsRules(String table, Collection<Rule> rules) throws SwitchException {
    boolean holds = plan(table, rules).areIn(chip);
    if (holds) {
      views.table(table).onHeld().accept(rules);
    }
    return holds;
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    plan(table, rules).applyTo(chip);
    views.table(table).onHeld().accept(rules);
  }

  @Override
  public void checkRules(String table, Collection<Rule> rules) throws SwitchException {
    plan(table, rules);
  }

  @Override
  public int registerSize(String register) throws SwitchException {
    return views.register(register).size().get();
  }

  @Override
  public Cells readRegister(String register) throws SwitchException {
    return views.register(register).reader().get();
  }

  @Override
  public Map<String, Cells> readRegisters(List<String> registers, BitSet wanted)
      throws SwitchException {
    return views.read(registers, wanted);
  }

  @Override
  public void clearRegister(String register) throws SwitchException {
    for (String part : views.register(register).parts()) {
      chip.clear(part);
    }
  }

  @Override
  public void clearCells(String register, int from, int to) throws SwitchException {
    int size = registerSize(register);
    for (String part : views.register(register).parts()) {
      if (chip.size(part) != size) {
        throw new ProgramMismatchException("Tofino cannot clear only part of " + register);
      }
      chip.clear(part, from, to);
    }
  }

  @Override
  public void sendPacket(byte[] frame) throws SwitchException {
    chip.generate(frame);
  }

  @Override
  public int timeSumBits() {
    return TIME_SUM_BITS;
  }

  @Override
  public boolean multiplies() {
    return false;
  }

  @Override
  public PrefixHash prefixHash() {
    return PrefixHash.CRC;
  }

  @Override
  public void enableDigest(String digest) throws SwitchException {
    views.digest(digest).enable();
  }

  @Override
  public Optional<String> whyNoDigests() {
    return chip.whyNoDigests();
  }

  @Override
  public List<String> warnings() {
    return Stream.concat(views.notes().warnings().stream(), chip.warnings().stream()).toList();
  }

  @Override
  public void close() {
    chip.close();
  }

  private Writes plan(String table, Collection<Rule> rules) throws SwitchException {
    Writes writes = views.table(table).planner().plan(rules);
    writes.check(chip);
    return writes;
  }
}
