package io.p4pulse.target;

/** A way to a switch's registers, for switches whose main protocol has none. */
public interface RegisterAccess extends AutoCloseable {
  /** Reads every cell of the register with this full P4 name. */
  long[] read(String fullName) throws SwitchException;

  void clear(String fullName, int size) throws SwitchException;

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
