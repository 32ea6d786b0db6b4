package io.p4pulse.config;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.group.Group;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Validates the {@code groups} section. */
final class GroupChecks {
  private GroupChecks() {}

  static void check(Config config, KeyLines lines) throws ConfigException {
    Set<String> names = new HashSet<>();
    Map<Network, String> owners = new HashMap<>();
    for (int i = 0; i < config.groups().size(); i++) {
      Group group = config.groups().get(i);
      String key = "groups[" + i + "]";
      checkName(group.name(), names, key + ".name", lines);
      checkSla(group.sla(), key + ".sla", lines);
      if (group.sla().limit() != null && !config.rtt().enabled()) {
        throw lines.error(key + ".sla", "an SLA needs RTT samples, but rtt.enabled is false");
      }
      for (int j = 0; j < group.prefixes().size(); j++) {
        Network prefix = group.prefixes().get(j);
        String owner = owners.putIfAbsent(prefix, group.name());
        if (owner != null && !owner.equals(group.name())) {
          throw lines.error(
              key + ".prefixes[" + j + "]", prefix.text() + " is already in the group " + owner);
        }
      }
    }
    if (owners.size() > Group.MAX_PREFIXES) {
      throw lines.error("groups", "may have at most " + Group.MAX_PREFIXES + " prefixes in total");
    }
  }

  private static void checkName(String name, Set<String> taken, String key, KeyLines lines)
      throws ConfigException {
    Names.check("group", name, taken, key, lines);
    if (name.equals(Group.OTHER)) {
      throw lines.error(
          key,
          Group.OTHER + " is reserved for the addresses that are in no group; choose another name");
    }
  }

  private static void checkSla(Group.Sla sla, String key, KeyLines lines) throws ConfigException {
    Duration limit = sla.limit();
    if (limit != null) {
      lines.requirePositive(limit, key + ".limit");
      CrossChecks.checkWindow(sla.window(), key + ".window", lines);
    } else if (lines.has(key)) {
      throw lines.error(key + ".limit", "an SLA needs a limit, such as 50ms");
    }
  }
}
