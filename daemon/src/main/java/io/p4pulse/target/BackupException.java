package io.p4pulse.target;

/** The switch is well, but another controller is its primary. The agent waits for its turn. */
public final class BackupException extends SwitchException {
  public BackupException(String message) {
    super(message);
  }
}
