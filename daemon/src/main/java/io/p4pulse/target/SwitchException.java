package io.p4pulse.target;

/** The switch cannot be used at the moment. The message is shown to the operator. */
public class SwitchException extends Exception {
  public SwitchException(String message) {
    super(message);
  }

  public SwitchException(String message, Throwable cause) {
    super(message, cause);
  }
}
