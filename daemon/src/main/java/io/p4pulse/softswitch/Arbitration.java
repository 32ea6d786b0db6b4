package io.p4pulse.softswitch;

/** The rule by which a switch chooses its primary controller. */
public enum Arbitration {
  /** As on bmv2: the highest election id that is connected. There are no roles. */
  V1_0,
  /** The highest election id ever seen, in each role. With no id, a controller is a backup. */
  V1_1
}
