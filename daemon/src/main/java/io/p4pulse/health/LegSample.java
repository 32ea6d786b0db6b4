package io.p4pulse.health;

import io.p4pulse.Internal;

/**
 * The two legs of a connection at an ACK. A leg is the round trip from the tap to one end in
 * nanoseconds, without that end's own waits, or 0 if it is unknown.
 *
 * @param source the leg to the end that sent the ACK
 * @param isSourceNew whether this ACK has measured that leg; otherwise it is an earlier value
 */
@Internal
public record LegSample(
    long source, boolean isSourceNew, long destination, boolean isDestinationNew) {
  /** As a digest has it: bit 1 is set if the source's leg is new, and bit 0 for the other. */
  static LegSample of(int newLegs, long source, long destination) {
    return new LegSample(source, (newLegs & 2) != 0, destination, (newLegs & 1) != 0);
  }
}
