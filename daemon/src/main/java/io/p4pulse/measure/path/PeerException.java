package io.p4pulse.measure.path;

/** Thrown when another agent cannot be reached, or refuses a request. */
public final class PeerException extends Exception {
  /** The causes of failure, which are counted separately. */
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
