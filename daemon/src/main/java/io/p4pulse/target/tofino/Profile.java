package io.p4pulse.target.tofino;

import com.google.common.collect.ImmutableList;
import java.util.List;
import java.util.Locale;

/**
 * The Tofino programs in p4src/tna. Each has a different set of measurements, and a chip runs one
 * of them at a time.
 */
public enum Profile {
  /** TCP round-trip time and one fridge. */
  DEFAULT("rtt.settings", "fridge.settings"),
  REORDERING("reordering.settings"),
  LINKS("link_senders.settings", "link_receivers.settings"),
  FLOWS("rodic.members"),
  /** Findings, and the network's RTT. */
  HEALTH("health.sampling"),
  /** Everything in the default and reordering profiles, and also RTT by group. */
  COMBINED("rtt.settings", "fridge.settings", "reordering.settings");

  private final ImmutableList<String> mainTables;

  Profile(String... mainTables) {
    this.mainTables = ImmutableList.copyOf(mainTables);
  }

  /**
   * The main table of each of the profile's measurements. A program that has none of these tables
   * is not this profile.
   */
  public List<String> mainTables() {
    return mainTables;
  }

  /** Whether the profile includes a control, such as {@code rtt}. */
  public boolean has(String control) {
    return mainTables.contains(control + ".settings");
  }

  public boolean sendsDigests() {
    return this != LINKS && this != FLOWS;
  }

  /** The profile's name in the config, which is also the name of its source file. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
