package io.p4pulse.target;

import com.google.common.collect.ImmutableSet;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A connected data plane: tables, registers and digests by name, whatever the protocol.
 *
 * <p>A name is the tail of the full P4 name, such as {@code rtt.settings}. One that the program
 * lacks gives a {@link ProgramMismatchException}. One thread at a time may call.
 */
public interface Switch extends AutoCloseable {
  /** The length of the data plane's tick. */
  long nanosPerTick();

  /** Throws if the connection or the right to write was lost. */
  void checkAlive() throws SwitchException;

  boolean hasTable(String table);

  Set<Rule> readRules(String table) throws SwitchException;

  /**
   * Whether {@link #setRules} would have nothing to write. It also answers for a table whose rules
   * cannot be read back, and a caller that may not write must use it in place of that method.
   */
  default boolean holdsRules(String table, Collection<Rule> rules) throws SwitchException {
    return readRules(table).equals(ImmutableSet.copyOf(rules));
  }

  /** Makes these the table's only rules, writing just the difference. */
  void setRules(String table, Collection<Rule> rules) throws SwitchException;

  /** Refuses the rules that {@link #setRules} would, where it can tell without writing. */
  default void checkRules(String table, Collection<Rule> rules) throws SwitchException {}

  int registerSize(String register) throws SwitchException;

  /** Counts are summed over a switch's pipes. Records come for one pipe after the other. */
  Cells readRegister(String register) throws SwitchException;

  /** The same, but it may stop after so many cells. */
  default Cells readRegister(String register, int cells) throws SwitchException {
    return readRegister(register);
  }

  /** Reads the wanted cells of each register. A switch may skip the others, and give 0 for them. */
  default Map<String, Cells> readRegisters(List<String> registers, BitSet wanted)
      throws SwitchException {
    Map<String, Cells> read = new HashMap<>();
    for (String register : registers) {
      read.put(register, readRegister(register));
    }
    return read;
  }

  /** Sets every cell to 0. */
  void clearRegister(String register) throws SwitchException;

  /** Sets the cells from one index up to another, which is excluded, to 0. */
  default void clearCells(String register, int from, int to) throws SwitchException {
    throw new ProgramMismatchException("the switch cannot clear a part of a register");
  }

  /** Puts an Ethernet frame into the pipeline, on the CPU port. It may get lost. */
  default void sendPacket(byte[] frame) throws SwitchException {
    throw new ProgramMismatchException("the switch takes no packets from its controller");
  }

  /** How far the data plane's clock is from its host's, if the switch can tell. */
  default Optional<ClockOffset> clockOffset() throws SwitchException {
    return Optional.empty();
  }

  /** The bits of nanoseconds to which the difference of two sums of times is known. */
  default int timeSumBits() {
    return 63;
  }

  /** Whether the data plane can multiply a delay by its weight, and so keeps their sum. */
  default boolean multiplies() {
    return true;
  }

  default PrefixHash prefixHash() {
    return PrefixHash.MIXED;
  }

  /** Starts the delivery of a digest to the queue that the connection was made with. */
  void enableDigest(String digest) throws SwitchException;

  /** Why this connection gets no digests, if it gets none. */
  default Optional<String> whyNoDigests() {
    return Optional.empty();
  }

  /** What else works less well on this connection than it could, each with its remedy. */
  default List<String> warnings() {
    return List.of();
  }

  @Override
  void close();
}
