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
 * A connected data plane. It gives access to tables, registers and digests by name, independently
 * of the protocol.
 *
 * <p>A name is a suffix of the full P4 name, such as {@code rtt.settings}. A name that the program
 * lacks causes a {@link ProgramMismatchException}. Only one thread at a time may call a switch.
 */
public interface Switch extends AutoCloseable {
  /** The length of one tick of the data plane's clock. */
  long nanosPerTick();

  /** Throws if the connection or the right to write was lost. */
  void checkAlive() throws SwitchException;

  boolean hasTable(String table);

  Set<Rule> readRules(String table) throws SwitchException;

  /**
   * Whether the table already has exactly these rules, so that {@link #setRules} would write
   * nothing. This also works for a table whose rules cannot be read back. A caller that may not
   * write must call this method instead of {@link #setRules}.
   */
  default boolean holdsRules(String table, Collection<Rule> rules) throws SwitchException {
    return readRules(table).equals(ImmutableSet.copyOf(rules));
  }

  /** Replaces the table's rules with these rules. Only the differences are written. */
  void setRules(String table, Collection<Rule> rules) throws SwitchException;

  /**
   * Throws if {@link #setRules} would reject the rules, as far as that is known without writing.
   */
  default void checkRules(String table, Collection<Rule> rules) throws SwitchException {}

  int registerSize(String register) throws SwitchException;

  /**
   * Reads all cells of a register. On a switch with several pipes, counts are summed over the
   * pipes, and records are returned for one pipe after the other.
   */
  Cells readRegister(String register) throws SwitchException;

  /** Like {@link #readRegister(String)}, but may return only the first {@code cells} cells. */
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

  /** Sets the cells from index {@code from} (inclusive) to index {@code to} (exclusive) to 0. */
  default void clearCells(String register, int from, int to) throws SwitchException {
    throw new ProgramMismatchException("the switch cannot clear only part of a register");
  }

  /** Injects an Ethernet frame into the pipeline on the CPU port. Delivery is not guaranteed. */
  default void sendPacket(byte[] frame) throws SwitchException {
    throw new ProgramMismatchException("the switch does not accept packets from its controller");
  }

  /** The offset between the data plane's clock and its host's clock, if the switch reports it. */
  default Optional<ClockOffset> clockOffset() throws SwitchException {
    return Optional.empty();
  }

  /**
   * The width of the data plane's sums of timestamps, as bits of a number of nanoseconds. The
   * difference of two sums is known only modulo 2 to this power.
   */
  default int timeSumBits() {
    return 63;
  }

  /**
   * Whether the data plane can multiply a delay by its weight. Only such a data plane keeps the
   * weighted sum of the delays.
   */
  default boolean multiplies() {
    return true;
  }

  default PrefixHash prefixHash() {
    return PrefixHash.MIXED;
  }

  /**
   * Starts delivering digests of this type to the queue that was passed to {@link
   * Connector#connect}.
   */
  void enableDigest(String digest) throws SwitchException;

  /** The reason why this connection receives no digests, or empty if it does receive them. */
  default Optional<String> whyNoDigests() {
    return Optional.empty();
  }

  /** Warnings about any other limitations of this connection. Each warning includes its remedy. */
  default List<String> warnings() {
    return List.of();
  }

  @Override
  void close();
}
