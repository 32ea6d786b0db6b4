package io.p4pulse.target;

/** What the agent may do to a switch. */
public enum Access {
  /** It takes control, installs if the policy says so, and writes its rules. */
  OWN,
  /** It only reads: it never arbitrates, binds, installs or writes. */
  OBSERVE
}
