package io.p4pulse.exact;

/** What a connection spends its time on. */
enum Activity {
  /** Data or ACKs were on their way. */
  NETWORK,
  /** A segment or a SYN was missing, until its retransmission was acknowledged. */
  RECOVERY,
  SERVER,
  /** The client had to act. This includes the time in which the connection was idle. */
  CLIENT,
  /** The receiver's window kept the sender from sending more. */
  WINDOW,
  /**
   * Either the network or one end, because the leg to that end was not known, or because its data
   * never reached the monitor.
   */
  UNKNOWN
}
