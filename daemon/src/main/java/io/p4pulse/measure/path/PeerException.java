package io.p4pulse.measure.path;

/** Why another agent gave no answer. */
public final class PeerException extends Exception {
  /** The causes that are counted apart. */
  public enum Kind {
    UNREACHABLE,
    UNKNOWN_NAME,
    UNEQUAL_PARAMETERS
  }

  private final Kind kind;

  public PeerException(Kind kind, String message) {
    super(message);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
