package io.p4pulse.softswitch.pipeline;

import java.util.List;

/**
 * Chooses the followed connections, of which every packet is reported to the agent for diagnosis;
 * the twin of follow.p4. A connection is more likely to be chosen if it shows a problem, or if its
 * prefix has shown one recently.
 */
final class Follow {
  static final int FIRST = 1;

  private static final int NEXT = 2;
  private static final int LAST = 3;
  private static final int SUSPICION_BITS = 4;
  private static final int SUSPECTED_FOR = 16;
  private static final int SILENCE_HELD = 40;
  private static final int OPENING_HELD = 2;
  private static final int TURN_UNDER_PRESSURE = 32;

  private static final int OWNER = 0;
  private static final int START = 1;
  private static final int HOLD = 2;
  private static final int EPOCH = 3;
  private static final int LOAD = 4;
  private static final int SUSPICION = 5;
  private static final int PREFIX_EPOCH = 6;

  private final Slots cells;
  private final Pace pace;
  private final Pace.Settings config;
  private long longPause;

  Follow(Registers registers, Tables tables, Pace.Settings config) {
    cells =
        registers.slots(
            "health.follow",
            List.of(
                "owners",
                "starts",
                "holds",
                "epochs",
                "loads",
                "suspicions",
                "prefix_epochs",
                "prefix_loads"));
    pace = new Pace(registers, "health.follow");
    this.config = config;
    tables.declareSettings("health.follow", settings -> longPause = settings.get("slow_response"));
  }

  int buckets() {
    return cells.size();
  }

  /**
   * Returns the packet's position among the reported packets of its connection ({@code FIRST},
   * {@code NEXT} or {@code LAST}), or 0 if the connection is not followed.
   */
  int apply(Packet packet, Signals hints, long sourcePrefix, long destinationPrefix, long lot) {
    if (longPause == 0 || !packet.hasWindow) {
      return 0;
    }
    boolean isFromServer = packet.sourcePort < packet.destinationPort;
    boolean isReset = packet.hasAny(Packet.RST);
    boolean opens = packet.opening() == Packet.SYN;
    boolean isPlain = packet.opening() == Packet.ACK && !packet.hasAny(Packet.FIN);
    boolean closesWindow = isPlain && packet.body == 0;
    boolean endsPause = hints.pause >= longPause;
    if (hints.isTimeout) {
      suspect(destinationPrefix);
    } else if (closesWindow || (isReset && hints.isEstablished) || (endsPause && isFromServer)) {
      suspect(sourcePrefix);
    }

    long id = Hashes.mix(packet.forward + packet.reverse);
    int slot = Hashes.slot(id, 0, config.buckets);
    boolean isFollowed = cells.narrow(slot, OWNER) == Hashes.fingerprint(id);
    boolean showsProblem = hints.isTimeout || closesWindow;
    boolean mayBegin =
        opens || showsProblem || (isPlain && (hints.isFreshStart || (endsPause && !isFromServer)));
    if (!isFollowed && !mayBegin) {
      return 0;
    }
    pace.read(config, true);
    int step =
        isFollowed
            ? continueFollowing(slot)
            : startFollowing(slot, showsProblem, destinationPrefix, lot);
    if (step != 0) {
      cells.setNarrow(slot, OWNER, step == LAST ? 0 : Hashes.fingerprint(id));
      cells.setNarrow(slot, HOLD, config.epoch + (opens || isReset ? OPENING_HELD : SILENCE_HELD));
      cells.setNarrow(slot, EPOCH, config.epoch);
      pace.onReport(true);
    }
    return step;
  }

  private int continueFollowing(int slot) {
    int load = cells.narrow(slot, EPOCH) == config.epoch ? cells.narrow(slot, LOAD) + 1 : 1;
    cells.setNarrow(slot, LOAD, load);
    boolean isOld =
        Integer.compareUnsigned(config.epoch - cells.narrow(slot, START), TURN_UNDER_PRESSURE) > 0;
    boolean hasHadItsTurn = load > pace.allowed() >> 2 || (isOld && load > 16);
    return pace.isSpent() || (pace.isUnderPressure() && hasHadItsTurn) ? LAST : NEXT;
  }

  private int startFollowing(int slot, boolean showsProblem, long prefixId, long lot) {
    boolean isHeld =
        cells.narrow(slot, OWNER) != 0
            && Integer.compareUnsigned(cells.narrow(slot, HOLD) - config.epoch, SILENCE_HELD) <= 0;
    if (pace.isSpent() || isHeld) {
      return 0;
    }
    int magnitude =
        Pace.weigh(cells, PREFIX_EPOCH, Hashes.slot(prefixId, 0, config.buckets), config.epoch);
    int shift = Math.min(31, pace.halvings(lot) + Math.min(magnitude, pace.halvings(lot)));
    boolean isSuspicious = showsProblem || isSuspected(prefixId);
    if (!Pace.wins(lot, Math.max(0, shift - (isSuspicious ? SUSPICION_BITS : 0)))) {
      return 0;
    }
    cells.setNarrow(slot, START, config.epoch);
    cells.setNarrow(slot, LOAD, 1);
    return FIRST;
  }

  private void suspect(long prefixId) {
    cells.setNarrow(
        Hashes.slot(prefixId, 0, config.buckets), SUSPICION, config.epoch + SUSPECTED_FOR);
  }

  private boolean isSuspected(long prefixId) {
    int until = cells.narrow(Hashes.slot(prefixId, 0, config.buckets), SUSPICION);
    return Integer.compareUnsigned(until - config.epoch - 1, SUSPECTED_FOR) < 0;
  }
}
