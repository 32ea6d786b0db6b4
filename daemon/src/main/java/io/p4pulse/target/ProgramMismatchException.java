package io.p4pulse.target;

/** The running program lacks something, or has it in another shape. The switch itself is well. */
public final class ProgramMismatchException extends SwitchException {
  public ProgramMismatchException(String message) {
    super(message);
  }
}
