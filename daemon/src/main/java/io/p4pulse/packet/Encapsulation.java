package io.p4pulse.packet;

import io.p4pulse.Internal;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;

/** What p4pulse can open, in the order of the cells that count it. */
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
  /** Only the exact engine opens it. */
  CAPWAP;

  /** Those that the v1model program opens. */
  @Internal
  public static final List<Encapsulation> ON_SWITCH = List.copyOf(EnumSet.range(MPLS, TZSP));

  /** Its name in the config, JSON and labels. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Its bit in a set, and its cell on a switch. */
  @SuppressWarnings("EnumOrdinal") // The P4 program fixes the order.
  public int number() {
    return ordinal();
  }

  boolean runsOverIp() {
    return compareTo(IP_IN_IP) >= 0;
  }
}
