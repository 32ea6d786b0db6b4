package io.p4pulse.config;

import io.p4pulse.target.Access;
import io.p4pulse.target.ElectionId;

/** Validates the keys that say how the agent shares a switch with other controllers. */
final class AccessChecks {
  private AccessChecks() {}

  static void check(Config config, KeyLines lines) throws ConfigException {
    SwitchSettings device = config.device();
    if (device.election().equals(ElectionId.NONE)) {
      throw lines.error("switch.election_id", "must be greater than or equal to 1");
    }
    String role = device.role();
    if (role != null) {
      checkRole(role, device.kind(), lines);
    }
    if (device.access() != Access.OBSERVE) {
      return;
    }
    if (device.kind() == SwitchSettings.Kind.SOFTWARE) {
      throw lines.error(
          "switch.access",
          "the embedded switch has no other controller to observe; set switch.kind to a real"
              + " switch, or remove this key");
    }
    if (!config.finecomb().links().isEmpty() || !config.rodic().flows().isEmpty()) {
      throw lines.error(
          config.rodic().flows().isEmpty() ? "finecomb.links" : "rodic.flows",
          "needs an agent that writes to the switch, which an observer does not do; remove this"
              + " key, or set switch.access to own");
    }
  }

  private static void checkRole(String role, SwitchSettings.Kind kind, KeyLines lines)
      throws ConfigException {
    if (kind == SwitchSettings.Kind.SOFTWARE || kind == SwitchSettings.Kind.TOFINO) {
      throw lines.error(
          "switch.role",
          "only a P4Runtime server has roles; set switch.kind to bmv2 or p4runtime, or remove this"
              + " key");
    }
    // In P4Runtime, an empty name means the default role, which controls the whole switch.
    if (role.isBlank()) {
      throw lines.error(
          "switch.role", "must not be blank; remove this key to use the default role");
    }
  }
}
