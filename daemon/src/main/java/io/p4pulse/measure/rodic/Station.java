package io.p4pulse.measure.rodic;

import io.p4pulse.snapshot.Document;

/** This switch's part in one flow. The agent calls these in turn, around its work on the switch. */
interface Station {
  /** No packet is taken to be on its way for longer. */
  long PATH_NANOS = 1_000_000_000;

  /** Tells the run that the switch has, on every connection. */
  void resume(long run);

  /** Takes what other agents have said, before the registers are read. */
  void listen();

  /** Returns the run that the switch is to have. Its cells are cleared for a new one. */
  long decide(Reading reading, long nanos);

  /** Speaks to other agents, once the switch has that run. */
  void speak(Reading reading, long nanos);

  Document describe();
}
