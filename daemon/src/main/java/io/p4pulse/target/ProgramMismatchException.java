package io.p4pulse.target;

/**
 * The running P4 program lacks a table, register or digest, or defines it differently than
 * expected. The switch itself works.
 */
public final class ProgramMismatchException extends SwitchException {
  public ProgramMismatchException(String message) {
    super(message);
  }
}
