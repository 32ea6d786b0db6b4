package io.p4pulse.health;

import io.p4pulse.Internal;

/**
 * The two legs of a connection at an ACK. A leg is the round trip from the tap to one end in
 * nanoseconds, without that end's own delays, or 0 if it is unknown.
 *
 * @param source the leg to the end that sent the ACK
 * @param isSourceNew whether this ACK has measured that leg; otherwise it is an earlier value
 */
@Internal
public record LegSample(
    long source, boolean isSourceNew, long destination, boolean isDestinationNew) {
  /**
   * Creates a sample from the fields of a digest. Bit 1 of {@code newLegs} is set if the source's
   * leg is new, and bit 0 if the destination's is.
   */
  static LegSample of(int newLegs, long source, long destination) {
    return new LegSample(source, (newLegs & 2) != 0, destination, (newLegs & 1) != 0);
  }
}
