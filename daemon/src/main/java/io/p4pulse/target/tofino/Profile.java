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
  HEALTH("health.sampling");

  private final ImmutableList<String> mainTables;

  Profile(String... mainTables) {
    this.mainTables = ImmutableList.copyOf(mainTables);
  }

  /** One for each measurement. A program with none of them is not this profile. */
  public List<String> mainTables() {
    return mainTables;
  }

  public boolean sendsDigests() {
    return this == DEFAULT || this == REORDERING || this == HEALTH;
  }

  /** Its name in the config, and that of its source file. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
