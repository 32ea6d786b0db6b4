package io.p4pulse.target;

/**
 * The switch works, but another controller is its primary controller. The agent waits as a backup
 * until it can take over.
 */
public final class BackupException extends SwitchException {
  public BackupException(String message) {
    super(message);
  }
}
