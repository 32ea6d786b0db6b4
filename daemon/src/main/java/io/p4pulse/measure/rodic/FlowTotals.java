package io.p4pulse.measure.rodic;

import io.p4pulse.snapshot.Document;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;

/** A flow's counts over all its runs. None of them ever steps back. */
final class FlowTotals {
  // Longer than a stale reply can last.
  private static final long SETTLING_NANOS = 3 * Station.PATH_NANOS;

  /** The counts, in the order of their JSON fields. */
  enum Count {
    PACKETS("Packets that entered the flow's first switch."),
    LOST_PACKETS("Those that did not reach its last switch."),
    OTHER_DSCP_PACKETS("Packets that match the filter, but were not counted for their DSCP."),
    CLOSED_GROUPS("Packet groups whose loss between the first two switches is known."),
    LOSSY_GROUPS("Those that lost a packet.");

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

  private record Heard(Upstream.Reply reply, long nanos) {}

  private final Map<Count, Long> banked = new EnumMap<>(Count.class);
  private final Map<Count, Long> current = new EnumMap<>(Count.class);
  // Loss is judged once the packets have had time to arrive, and the run has proved sound.
  private final Deque<Heard> recent = new ArrayDeque<>();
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
    recent.add(new Heard(reply, nanos));
    while (nanos - recent.element().nanos() >= Station.PATH_NANOS) {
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
    current.forEach((count, value) -> banked.merge(count, value, Long::sum));
    current.clear();
    recent.clear();
    latestGroups = GroupLoss.NONE;
    unsettle();
  }

  /** Whether the flow has been idle for so long that the counts are complete. */
  boolean isSettled() {
    return isSettled;
  }

  /** Whether the size is proved too small. */
  boolean isShort() {
    return isSettled && received > current.getOrDefault(Count.PACKETS, 0L);
  }

  /** Absent before the first reply. */
  OptionalLong get(Count count) {
    return banked.containsKey(count) || current.containsKey(count)
        ? OptionalLong.of(banked.getOrDefault(count, 0L) + current.getOrDefault(count, 0L))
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
