package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;

/** An IP address in two halves, with IPv4 mapped into IPv6. */
@Internal
public record Host(long high, long low) {
  static Host of(Network address) {
    return new Host(
        address.address().shiftRight(Long.SIZE).longValue(), address.address().longValue());
  }

  public String text() {
    return Network.format(high, low);
  }

  Network network() {
    return new Network(Network.address(high, low), Network.BITS);
  }
}
