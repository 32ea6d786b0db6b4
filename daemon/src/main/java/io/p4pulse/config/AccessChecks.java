package io.p4pulse.config;

import io.p4pulse.target.Access;
import io.p4pulse.target.ElectionId;

/** The rules for the agent's place beside other controllers. */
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
          "the embedded switch has no other controller; set switch.kind, or remove this key");
    }
    if (!config.finecomb().links().isEmpty() || !config.rodic().flows().isEmpty()) {
      throw lines.error(
          config.rodic().flows().isEmpty() ? "finecomb.links" : "rodic.flows",
          "needs an agent that writes while it runs; remove it, or set switch.access to own");
    }
  }

  private static void checkRole(String role, SwitchSettings.Kind kind, KeyLines lines)
      throws ConfigException {
    if (kind == SwitchSettings.Kind.SOFTWARE || kind == SwitchSettings.Kind.TOFINO) {
      throw lines.error(
          "switch.role", "only a P4Runtime server has roles; set switch.kind, or remove this key");
    }
    // P4Runtime takes an empty name for the default role, which is the whole switch.
    if (role.isBlank()) {
      throw lines.error("switch.role", "must not be blank; remove it for the default role");
    }
  }
}
