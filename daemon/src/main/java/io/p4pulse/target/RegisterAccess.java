package io.p4pulse.target;

import com.google.common.hash.HashCode;
import java.util.Optional;

/**
 * A second connection (a side channel) to a switch whose main protocol cannot access registers,
 * such as bmv2's Thrift port.
 */
public interface RegisterAccess extends AutoCloseable {
  /** Reads every cell of the register with this full P4 name. */
  long[] read(String fullName) throws SwitchException;

  /** Like {@link #read(String)}, but may return only the first {@code cells} cells. */
  default long[] read(String fullName, int cells) throws SwitchException {
    return read(fullName);
  }

  void clear(String fullName, int size) throws SwitchException;

  /** Clears the cells from index {@code from} (inclusive) to index {@code to} (exclusive). */
  default void clear(String fullName, int from, int to) throws SwitchException {
    throw new ProgramMismatchException("the switch cannot clear only part of a register");
  }

  /** See {@link Switch#clockOffset}. */
  default Optional<ClockOffset> clockOffset() throws SwitchException {
    return Optional.empty();
  }

  /** Whether the switch runs a program. The main protocol may not report that program. */
  boolean seesProgram() throws SwitchException;

  /** Describes this connection in error messages. */
  default String address() {
    return "the side channel";
  }

  /** The device id of the connected switch, or empty if the protocol does not report it. */
  default Optional<Long> deviceId() throws SwitchException {
    return Optional.empty();
  }

  /** The MD5 hash of the switch's program, or empty if the protocol does not report it. */
  default Optional<HashCode> programMd5() throws SwitchException {
    return Optional.empty();
  }

  /**
   * The packet count in one cell of the counter with this full P4 name, or empty if the protocol
   * cannot read counters.
   */
  default Optional<Long> packets(String counter, int index) throws SwitchException {
    return Optional.empty();
  }

  @Override
  void close();

  /** Opens the connection. */
  @FunctionalInterface
  interface Opener {
    RegisterAccess open() throws SwitchException;
  }
}
