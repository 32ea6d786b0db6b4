package io.p4pulse.measure.link;

/** A packet as it was seen at one end of a link. The packet has the same id at the other end. */
public record Passage(long nanos, long id, Route route) {
  /** The source and the destination of a packet. */
  public record Route(long source, long destination) {
    Route opposite() {
      return new Route(destination, source);
    }
  }
}
