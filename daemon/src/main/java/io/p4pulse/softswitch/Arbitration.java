package io.p4pulse.softswitch;

/** The rule by which a switch chooses its primary controller. */
public enum Arbitration {
  /**
   * The rule of P4Runtime 1.0, which bmv2 follows: the connected controller with the highest
   * election id is the primary. There are no roles.
   */
  V1_0,
  /**
   * The rule of P4Runtime 1.1: in each role, the primary must have the highest election id that the
   * switch has ever seen. A controller without an election id is always a backup.
   */
  V1_1
}
