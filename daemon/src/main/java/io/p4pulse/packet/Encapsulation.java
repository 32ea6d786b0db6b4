package io.p4pulse.packet;

import io.p4pulse.Internal;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;

/**
 * The tunnels and other encapsulations that p4pulse can decapsulate, or "open". They are in the
 * order of the register cells that count them on a switch.
 */
public enum Encapsulation {
  MPLS,
  PPPOE,
  LLC_SNAP,
  IP_IN_IP,
  GRE,
  ERSPAN,
  VXLAN,
  GENEVE,
  GTP_U,
  TZSP,
  /** Only the exact engine can decapsulate CAPWAP. */
  CAPWAP;

  /** The encapsulations that the v1model program can decapsulate. */
  @Internal
  public static final List<Encapsulation> ON_SWITCH = List.copyOf(EnumSet.range(MPLS, TZSP));

  /** Returns the name that is used in the configuration, in JSON and in metric labels. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /**
   * Returns the position of this encapsulation in a bit set, which is also the index of its counter
   * cell on a switch.
   */
  @SuppressWarnings("EnumOrdinal") // The P4 program fixes the order.
  public int number() {
    return ordinal();
  }

  boolean runsOverIp() {
    return compareTo(IP_IN_IP) >= 0;
  }
}
