package io.p4pulse.target;

/** The switch cannot be used for now. The message is for the operator. */
public class SwitchException extends Exception {
  public SwitchException(String message) {
    super(message);
  }

  public SwitchException(String message, Throwable cause) {
    super(message, cause);
  }
}
