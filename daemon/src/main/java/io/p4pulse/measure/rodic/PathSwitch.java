package io.p4pulse.measure.rodic;

import io.p4pulse.snapshot.Document;

/**
 * This switch's role in counting one flow. In each round the agent calls {@link #receiveMessages},
 * {@link #decide} and {@link #sendMessages} in that order, and reads or writes the switch between
 * the calls.
 */
interface PathSwitch {
  /** The longest time that a packet is assumed to be in transit. */
  long MAX_TRANSIT_NANOS = 1_000_000_000;

  /** Passes in the run that is loaded in the switch. This is called on every connection. */
  void resume(long run);

  /** Takes the messages from other agents. This is called before the registers are read. */
  void receiveMessages();

  /** Returns the run that the switch should have. The flow's cells are cleared for a new run. */
  long decide(Reading reading, long nanos);

  /** Sends requests or publishes replies to other agents, once the switch has that run. */
  void sendMessages(Reading reading, long nanos);

  Document describe();
}
