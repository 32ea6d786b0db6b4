package io.p4pulse.measure.rodic;

/**
 * The loss in each group of consecutive packets, between a flow's first two switches.
 *
 * @param lastLoss the number of packets lost from the latest group that had a loss, or 0 if no
 *     group had one
 */
public record GroupLoss(
    long closedGroups, long lossyGroups, long lostPackets, long lastLossyGroup, long lastLoss) {
  public static final GroupLoss NONE = new GroupLoss(0, 0, 0, 0, 0);
}
