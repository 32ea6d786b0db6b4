package io.p4pulse.target;

import com.google.common.hash.HashCode;
import java.util.Optional;

/** A way to a switch's registers, for switches whose main protocol has none. */
public interface RegisterAccess extends AutoCloseable {
  /** Reads every cell of the register with this full P4 name. */
  long[] read(String fullName) throws SwitchException;

  /** The same, but it may stop after so many cells. */
  default long[] read(String fullName, int cells) throws SwitchException {
    return read(fullName);
  }

  void clear(String fullName, int size) throws SwitchException;

  /** Clears the cells from one index up to another, which is excluded. */
  default void clear(String fullName, int from, int to) throws SwitchException {
    throw new ProgramMismatchException("the switch cannot clear a part of a register");
  }

  /** See {@link Switch#clockOffset}. */
  default Optional<ClockOffset> clockOffset() throws SwitchException {
    return Optional.empty();
  }

  /** Whether the switch runs a program, which its main protocol may know nothing of. */
  boolean seesProgram() throws SwitchException;

  /** For messages. */
  default String address() {
    return "the side channel";
  }

  /** The device id of the switch at its far end, if it can tell. */
  default Optional<Long> deviceId() throws SwitchException {
    return Optional.empty();
  }

  /** The MD5 of that switch's program, if it can tell. */
  default Optional<HashCode> programMd5() throws SwitchException {
    return Optional.empty();
  }

  /** One cell of the counter with this full P4 name, if it can read counters. */
  default Optional<Long> packets(String counter, int index) throws SwitchException {
    return Optional.empty();
  }

  @Override
  void close();

  /** Opens the way. */
  @FunctionalInterface
  interface Opener {
    RegisterAccess open() throws SwitchException;
  }
}
