package io.p4pulse.measure.rodic;

import io.p4pulse.snapshot.Document;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;

/** A flow's counts, summed over all its runs. None of the counts ever decreases. */
final class FlowTotals {
  // This is longer than a stale reply can remain in use.
  private static final long SETTLING_NANOS = 3 * PathSwitch.MAX_TRANSIT_NANOS;

  /** The counts, in the order of their JSON fields. */
  enum Count {
    PACKETS("Packets of a configured flow that entered the first switch on its path."),
    LOST_PACKETS(
        "Packets of a configured flow that entered the first switch on its path, but did not reach"
            + " the last."),
    OTHER_DSCP_PACKETS(
        "Packets that match a configured flow's filter, but were not counted because their DSCP"
            + " differs from the configured one."),
    CLOSED_GROUPS(
        "Groups of consecutive packets of a configured flow whose loss between the first two"
            + " switches on its path has been determined."),
    LOSSY_GROUPS(
        "Groups of consecutive packets of a configured flow that lost at least one packet between"
            + " the first two switches on its path.");

    private final String help;

    Count(String help) {
      this.help = help;
    }

    String field() {
      return name().toLowerCase(Locale.ROOT);
    }

    String help() {
      return help;
    }
  }

  private record ReceivedReply(Upstream.Reply reply, long nanos) {}

  private final Map<Count, Long> earlierRuns = new EnumMap<>(Count.class);
  private final Map<Count, Long> current = new EnumMap<>(Count.class);
  // Loss is computed from a reply only after its packets have had time to arrive, and the run has
  // proved valid.
  private final Deque<ReceivedReply> recent = new ArrayDeque<>();
  private GroupLoss latestGroups = GroupLoss.NONE;
  private long received;
  private OptionalLong unchangedSince = OptionalLong.empty();
  private boolean isSettled;

  void add(Upstream.Reply reply, long receivedNow, long nanos) {
    boolean hasGrown = reply.packets() > current.getOrDefault(Count.PACKETS, 0L);
    if (hasGrown || receivedNow != received || unchangedSince.isEmpty()) {
      unchangedSince = OptionalLong.of(nanos);
    }
    isSettled = nanos - unchangedSince.getAsLong() >= SETTLING_NANOS;
    received = receivedNow;
    raise(Count.PACKETS, reply.packets());
    raise(Count.OTHER_DSCP_PACKETS, reply.otherDscpPackets());
    recent.add(new ReceivedReply(reply, nanos));
    while (nanos - recent.element().nanos() >= PathSwitch.MAX_TRANSIT_NANOS) {
      Upstream.Reply old = recent.remove().reply();
      latestGroups = old.groupLoss();
      raise(Count.LOST_PACKETS, Math.max(old.packets() - received, latestGroups.lostPackets()));
      if (latestGroups.closedGroups() > 0) {
        raise(Count.CLOSED_GROUPS, latestGroups.closedGroups());
        raise(Count.LOSSY_GROUPS, latestGroups.lossyGroups());
      }
    }
  }

  void unsettle() {
    unchangedSince = OptionalLong.empty();
    isSettled = false;
  }

  void endRun() {
    current.forEach((count, value) -> earlierRuns.merge(count, value, Long::sum));
    current.clear();
    recent.clear();
    latestGroups = GroupLoss.NONE;
    unsettle();
  }

  /** Whether the flow has been idle for so long that the counts are complete. */
  boolean isSettled() {
    return isSettled;
  }

  /** Whether the count is known to be too low, because more packets arrived than were counted. */
  boolean isUndercounted() {
    return isSettled && received > current.getOrDefault(Count.PACKETS, 0L);
  }

  /** Returns a count, or empty before the first reply. */
  OptionalLong get(Count count) {
    return earlierRuns.containsKey(count) || current.containsKey(count)
        ? OptionalLong.of(earlierRuns.getOrDefault(count, 0L) + current.getOrDefault(count, 0L))
        : OptionalLong.empty();
  }

  Document describe(long groupSize) {
    Document document = Document.EMPTY;
    for (Count count : Count.values()) {
      OptionalLong value = get(count);
      document = document.with(count.field(), value.isPresent() ? value.getAsLong() : null);
    }
    return document
        .with("group_size", groupSize)
        .with(
            "last_lossy_group",
            latestGroups.lastLoss() == 0
                ? null
                : Document.EMPTY
                    .with("number", latestGroups.lastLossyGroup())
                    .with("lost_packets", latestGroups.lastLoss()));
  }

  private void raise(Count count, long value) {
    current.merge(count, Math.max(0, value), Math::max);
  }
}
