package io.p4pulse.target;

/** When the agent installs its program. */
public enum InstallPolicy {
  /**
   * Install if the switch has no program, or has a program that another release of p4pulse
   * installed.
   */
  IF_ABSENT,
  NEVER,
  /** Install unless the switch already runs exactly this program. */
  FORCE
}
