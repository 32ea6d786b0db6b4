package io.p4pulse.target;

import java.util.Optional;

/** A way to a switch's registers, for switches whose main protocol has none. */
public interface RegisterAccess extends AutoCloseable {
  /** Reads every cell of the register with this full P4 name. */
  long[] read(String fullName) throws SwitchException;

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

  @Override
  void close();

  /** Opens the way. */
  @FunctionalInterface
  interface Opener {
    RegisterAccess open() throws SwitchException;
  }
}
