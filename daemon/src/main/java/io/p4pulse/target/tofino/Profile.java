package io.p4pulse.target.tofino;

import com.google.common.collect.ImmutableList;
import java.util.List;
import java.util.Locale;

/** The programs of p4src/tna. A chip runs one at a time. */
public enum Profile {
  /** TCP round-trip time and one fridge. */
  DEFAULT("rtt.settings", "fridge.settings"),
  REORDERING("reordering.settings"),
  LINKS("link_senders.settings", "link_receivers.settings"),
  FLOWS("rodic.members"),
  /** Findings, and the network's RTT. */
  HEALTH("health.sampling"),
  /** All of the default and of reordering, and RTT by group. */
  COMBINED("rtt.settings", "fridge.settings", "reordering.settings");

  private final ImmutableList<String> mainTables;

  Profile(String... mainTables) {
    this.mainTables = ImmutableList.copyOf(mainTables);
  }

  /** One for each measurement. A program with none of them is not this profile. */
  public List<String> mainTables() {
    return mainTables;
  }

  /** Takes a control such as {@code rtt}. */
  public boolean has(String control) {
    return mainTables.contains(control + ".settings");
  }

  public boolean sendsDigests() {
    return this != LINKS && this != FLOWS;
  }

  /** Its name in the config, and that of its source file. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
