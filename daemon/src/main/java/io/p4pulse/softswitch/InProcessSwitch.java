package io.p4pulse.softswitch;

import io.p4pulse.softswitch.pipeline.DigestBuffer;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Cells;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * Presents a {@link Pipeline} as a {@link Switch} through direct method calls. It uses no network
 * protocol, and has no thread of its own.
 */
public final class InProcessSwitch implements Switch {
  private final Pipeline pipeline;
  private final long nanosPerTick;
  private final Egress egress;

  /** Creates a switch whose frames have timestamps in ticks of {@code nanosPerTick} nanoseconds. */
  public InProcessSwitch(Pipeline pipeline, long nanosPerTick) {
    this(pipeline, nanosPerTick, Egress.NOWHERE);
  }

  /** Also takes the egress that receives the packets that the agent sends through the switch. */
  public InProcessSwitch(Pipeline pipeline, long nanosPerTick, Egress egress) {
    this.egress = egress;
    this.pipeline = pipeline;
    this.nanosPerTick = nanosPerTick;
  }

  @Override
  public long nanosPerTick() {
    return nanosPerTick;
  }

  @Override
  public void checkAlive() {}

  @Override
  public boolean hasTable(String table) {
    return pipeline.tables().names().contains(table);
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    return pipeline.tables().get(requireKnown(table, hasTable(table)));
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    pipeline.tables().set(requireKnown(table, hasTable(table)), rules);
  }

  @Override
  public int registerSize(String register) throws SwitchException {
    return pipeline.registers().size(requireRegister(register));
  }

  @Override
  public Cells readRegister(String register) throws SwitchException {
    return pipeline.registers().read(requireRegister(register));
  }

  @Override
  public void clearRegister(String register) throws SwitchException {
    clearCells(register, 0, registerSize(register));
  }

  @Override
  public void clearCells(String register, int from, int to) throws SwitchException {
    pipeline.registers().fill(requireRegister(register), from, to, 0);
  }

  @Override
  public void sendPacket(byte[] frame) {
    egress.pass(pipeline, Egress.ownFrame(frame), Pipeline.CPU_PORT);
  }

  @Override
  public void enableDigest(String digest) throws SwitchException {
    List<DigestBuffer> named =
        pipeline.digests().stream().filter(buffer -> buffer.name().equals(digest)).toList();
    requireKnown(digest, !named.isEmpty());
    named.get(0).setEnabled(true);
  }

  @Override
  public void close() {}

  private String requireRegister(String register) throws SwitchException {
    return requireKnown(register, pipeline.registers().has(register));
  }

  private static String requireKnown(String name, boolean exists) throws SwitchException {
    if (!exists) {
      throw new ProgramMismatchException("the software switch has no " + name);
    }
    return name;
  }
}
