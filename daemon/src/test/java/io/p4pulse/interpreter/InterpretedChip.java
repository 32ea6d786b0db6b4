package io.p4pulse.interpreter;

import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Words;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** A Tofino 1 with four pipes that runs a program's source. Not thread-safe. */
public final class InterpretedChip implements Chip {
  private final Ingress ingress;
  private final Externs externs;
  private final BiConsumer<Integer, byte[]> egress;

  /** Takes the output of {@code p4test --toJSON}, and where frames go with their ports. */
  public InterpretedChip(Path frontEnd, BiConsumer<Integer, byte[]> egress) throws IOException {
    ingress = new Ingress(new Program(Node.read(frontEnd)));
    externs = ingress.externs;
    this.egress = egress;
  }

  public void process(byte[] frame, int port, long nanos) {
    ingress.process(frame, port, nanos, egress);
  }

  /** Sets the first member of a cell. */
  public void preset(String register, int pipe, int cell, long word) throws SwitchException {
    memory(register).setFirstMember(pipe, cell, word);
  }

  /** The registers and counters, in the order of their names. */
  public Set<String> memories() {
    return externs.memories.keySet();
  }

  public int members(String name) throws SwitchException {
    return memory(name).get(0, 0).flat().size();
  }

  public Coverage coverage() {
    return ingress.coverage;
  }

  @Override
  public void checkAlive() {}

  @Override
  public boolean has(String name) {
    return Stream.of(externs.tables, externs.memories, externs.parameters, externs.digests)
        .anyMatch(all -> fullName(all, name).isPresent());
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    return externs.tables.get(demand(externs.tables, table)).rules();
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    externs.tables.get(demand(externs.tables, table)).set(rules);
  }

  @Override
  public void setParameter(String name, long value) throws SwitchException {
    externs.parameters.compute(
        demand(externs.parameters, name), (key, old) -> old.with(BigInteger.valueOf(value)));
  }

  @Override
  public int size(String name) throws SwitchException {
    return memory(name).size();
  }

  @Override
  public Words read(String name, int cells) throws SwitchException {
    return memory(name).read(cells);
  }

  @Override
  public void clear(String name) throws SwitchException {
    memory(name).clear();
  }

  @Override
  public void clear(String name, int from, int to) throws SwitchException {
    memory(name).zero(from, to);
  }

  @Override
  public void listen(String digest, Chip.Listener listener) throws SwitchException {
    externs.digests.put(demand(externs.digests, digest), listener);
  }

  @Override
  public void generate(byte[] frame) {
    for (int pipe = 0; pipe < MOST_PIPES; pipe++) {
      process(frame, pipe << PORT_BITS | Ingress.GENERATOR_PORT, 0);
    }
  }

  @Override
  public void close() {}

  private Memory memory(String name) throws SwitchException {
    return externs.memories.get(demand(externs.memories, name));
  }

  private static String demand(Map<String, ?> all, String tail) throws SwitchException {
    return fullName(all, tail)
        .orElseThrow(() -> new ProgramMismatchException("the program has no " + tail));
  }

  private static Optional<String> fullName(Map<String, ?> all, String tail) {
    return all.keySet().stream().filter(name -> ("." + name).endsWith("." + tail)).findFirst();
  }
}
