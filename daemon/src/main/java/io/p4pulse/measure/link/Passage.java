package io.p4pulse.measure.link;

/** A packet passing one end of a link. Its id is the same at the other end. */
public record Passage(long nanos, long id, Route route) {
  /** Whom a packet is from and for. */
  public record Route(long source, long destination) {
    Route opposite() {
      return new Route(destination, source);
    }
  }
}
