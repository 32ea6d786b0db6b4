package io.p4pulse.softswitch.tna;

/**
 * Keeps the latest RTT of each flow, and counts it again as a stand-in for the ACKs that the guard
 * rejects during loss recovery; the twin of latest.p4.
 */
final class LatestTwin {
  private static final int HIGH = 0;
  private static final int IS_ON = 1;

  private final Table settings;
  private final Memory recoveries;
  private final Memory samples;

  LatestTwin(Store store, int guardSlots) {
    int slots = Math.max(1, guardSlots / 4);
    settings = store.table("rtt.latest.settings");
    recoveries = store.register("rtt.latest.recoveries", slots, 0, 0);
    samples = store.register("rtt.latest.samples", slots, 0, 0);
  }

  /**
   * Returns the RTT that a new ACK measured, or the stand-in RTT for a rejected ACK, or 0 if there
   * is neither.
   */
  int apply(PacketMetadata pass, int rtt) {
    int slot = pass.id & (samples.size() - 1);
    boolean isHidden = settings.exact() != null && step(pass, slot);
    if (pass.isNew && !pass.asks) {
      samples.setPair(pass, slot, pass.id, rtt);
      return rtt;
    }
    return isHidden && samples.get(pass, slot, 0) == pass.id ? samples.get(pass, slot, 1) : 0;
  }

  private boolean step(PacketMetadata pass, int slot) {
    boolean isBehind = recoveries.get(pass, slot, HIGH) != pass.number;
    if (pass.isNew) {
      recoveries.set(pass, slot, pass.asks ? HIGH : IS_ON, pass.asks ? pass.number : 0);
    } else if (pass.asks && pass.kind == PacketMetadata.Kind.DATA && isBehind) {
      recoveries.set(pass, slot, IS_ON, 1);
    }
    return !pass.isNew
        && pass.kind == PacketMetadata.Kind.ACK
        && isBehind
        && recoveries.get(pass, slot, IS_ON) == 1;
  }
}
