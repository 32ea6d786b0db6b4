package io.p4pulse.packet;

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
  TZSP;

  /** Its name in the config, JSON and labels. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Its cell, and its bit in a set. */
  @SuppressWarnings("EnumOrdinal") // The P4 program fixes the order.
  public int number() {
    return ordinal();
  }

  boolean runsOverIp() {
    return compareTo(IP_IN_IP) >= 0;
  }
}
