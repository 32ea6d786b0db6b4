package io.p4pulse.target;

/** What the agent may do to a switch. */
public enum Access {
  /**
   * The agent takes control of the switch, installs its program if the install policy says so, and
   * writes its rules.
   */
  OWN,
  /** The agent only reads. It never arbitrates, binds, installs a program or writes. */
  OBSERVE
}
