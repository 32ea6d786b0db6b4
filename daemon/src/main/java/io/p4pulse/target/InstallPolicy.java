package io.p4pulse.target;

/** When the agent installs its program. */
public enum InstallPolicy {
  /** On an empty switch, or over a program that another release of p4pulse installed. */
  IF_ABSENT,
  NEVER,
  /** Over any program but the very same. */
  FORCE
}
