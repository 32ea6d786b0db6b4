package io.p4pulse.measure.rodic;

/**
 * Loss per packet group, between a flow's first two switches.
 *
 * @param lastLoss the packets that the last lossy group lacked; 0 if there was none
 */
public record GroupLoss(
    long closedGroups, long lossyGroups, long lostPackets, long lastLossyGroup, long lastLoss) {
  public static final GroupLoss NONE = new GroupLoss(0, 0, 0, 0, 0);
}
