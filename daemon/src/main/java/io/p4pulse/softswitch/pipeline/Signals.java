package io.p4pulse.softswitch.pipeline;

/**
 * What the state of a connection shows about the current packet; the twin of signals_t and hints_t.
 * One instance is reused for every packet.
 */
final class Signals {
  boolean hasSlot;
  boolean hasPeer;
  boolean isData;
  int trouble;
  int high;
  long sourceLeg;
  long destinationLeg;
  int fresh;

  boolean isFreshStart;
  boolean isTimeout;
  boolean isEstablished;
  long pause;

  void clear() {
    hasSlot = false;
    hasPeer = false;
    isData = false;
    trouble = 0;
    high = 0;
    sourceLeg = 0;
    destinationLeg = 0;
    fresh = 0;
    isFreshStart = false;
    isTimeout = false;
    isEstablished = false;
    pause = 0;
  }
}
