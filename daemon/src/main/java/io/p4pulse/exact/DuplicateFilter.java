package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;

import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.packet.Headers;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Distinguishes the duplicates that a mirror port makes from the retransmissions of a sender. */
final class DuplicateFilter {
  /** No retransmission timeout is shorter. */
  static final long MIN_RETRANSMISSION_TIMEOUT = Duration.ofMillis(150).toNanos();

  // Segments that follow an offloaded packet this soon are its duplicates, whatever their IP ids.
  private static final long MAX_OFFLOAD_LAG = TimeUnit.MICROSECONDS.toNanos(200);

  private final RecentPackets recent = new RecentPackets();
  private final ShardTotals totals;
  private boolean isEnabled;
  private long window;

  DuplicateFilter(ShardTotals totals) {
    this.totals = totals;
  }

  void configure(CopySettings settings) {
    isEnabled = settings.enabled();
    window = settings.window().toNanos();
    recent.keepFor(window);
  }

  /**
   * Returns whether a packet without a connection is to be measured.
   *
   * @param isRepeatedOnlyOnTimeout whether it is a request, which no sender would repeat at once
   */
  boolean admit(Packet packet, boolean isRepeatedOnlyOnTimeout) {
    int original = find(packet);
    long longestLag =
        isRepeatedOnlyOnTimeout ? Math.max(window, MIN_RETRANSMISSION_TIMEOUT) : window;
    return decide(packet, original != RecentPackets.NONE && lag(packet, original) <= longestLag);
  }

  /** Admits a packet that cannot be a duplicate. */
  boolean admitUnchecked(Packet packet) {
    return decide(packet, false);
  }

  /** Returns whether a segment of a known connection is to be measured. */
  boolean admit(Packet packet, Connection connection, FlightBudget flights) {
    Endpoint sender = connection.senderOf(packet);
    if (makesProgress(packet, sender, connection.receiverOf(packet))) {
      return admitUnchecked(packet);
    }
    if (!decide(packet, isDuplicateSegment(packet, sender))) {
      return false;
    }
    if (isEnabled && packet.payloadLength != 0 && isResegmented(packet, sender, flights)) {
      totals.duplicates++;
      return false;
    }
    return true;
  }

  /** Notes whether the sender's retransmissions would differ from their originals. */
  static void observe(Packet packet, Endpoint sender) {
    int marks = packet.ipIdAndTimestamp();
    sender.variesIpIdOrTimestamp |=
        sender.hasSentOtherThanSyn && marks != sender.lastIpIdAndTimestamp;
    sender.lastIpIdAndTimestamp = marks;
  }

  private boolean decide(Packet packet, boolean isDuplicate) {
    if (isDuplicate) {
      totals.duplicates++;
    } else {
      recent.add(packet);
    }
    return !isDuplicate;
  }

  private static boolean makesProgress(Packet packet, Endpoint sender, Endpoint receiver) {
    return !packet.hasAny(Headers.RST)
        && (packet.end() != packet.sequence
            ? after(packet.end(), sender.nextSequence)
            : packet.hasAny(Headers.ACK) && after(packet.acknowledgement, receiver.acknowledged));
  }

  // Outside the configured time window, an identical segment counts as a duplicate only if there is
  // evidence that it is not a retransmission.
  private boolean isDuplicateSegment(Packet packet, Endpoint sender) {
    int original = find(packet);
    if (original == RecentPackets.NONE) {
      return false;
    }
    sender.identicalPackets += sender.identicalPackets < Integer.MAX_VALUE ? 1 : 0;
    long lag = lag(packet, original);
    boolean isSoon = lag <= MIN_RETRANSMISSION_TIMEOUT;
    // A SYN is retransmitted only after a timeout, and a retransmission never uses another VLAN.
    boolean isCertain =
        packet.hasAny(Headers.SYN) || packet.virtualNetwork != sender.virtualNetwork;
    boolean isDuplicate =
        lag <= window
            || (sender.variesIpIdOrTimestamp
                ? isSoon || isMirrored(sender)
                : isSoon && (isCertain || (isMirrored(sender) && !recent.wasDuplicated(original))));
    if (isDuplicate) {
      recent.markDuplicated(original);
      sender.hadCertainDuplicate |= isCertain;
    }
    return isDuplicate;
  }

  private static boolean isMirrored(Endpoint sender) {
    long identical = sender.identicalPackets;
    return (identical >= 8 && 4 * identical >= sender.packets)
        || (sender.hadCertainDuplicate && 64 * identical >= sender.packets);
  }

  // Whether the packet repeats recent data with other segment boundaries, as happens when a packet
  // is captured both before and after segmentation offload. The flight keeps the smaller pieces,
  // because the ACKs refer to those.
  private boolean isResegmented(Packet packet, Endpoint sender, FlightBudget flights) {
    SentSegment earlier = sender.flight.firstEndingAfter(packet.sequence);
    if (earlier == null
        || after(packet.end(), sender.nextSequence)
        || Math.abs(packet.time - earlier.time) > window
        || !isSameTransmission(packet, sender, earlier)) {
      return false;
    }
    earlier.isRemainder = after(earlier.end, packet.end());
    if (earlier.isRemainder) {
      SentSegment piece = SentSegment.of(packet, packet.sequence, packet.end());
      piece.time = earlier.time;
      piece.ipId = earlier.ipId;
      earlier.start = packet.end();
      earlier.ipId = packet.ipId;
      sender.flight.insert(piece);
      flights.enforce(sender, packet.time);
    }
    return true;
  }

  private static boolean isSameTransmission(Packet packet, Endpoint sender, SentSegment earlier) {
    if (earlier.isAmbiguous
        || earlier.start != packet.sequence
        || earlier.offloadSignature != packet.offloadSignature()) {
      return false;
    }
    int ipIdStep = (packet.ipId - earlier.ipId) & 0xffff;
    // Without IP ids, the segment may be a retransmission if the latest ACK has asked for exactly
    // this data.
    boolean mayBeRetransmission =
        sender.acknowledged == packet.sequence && sender.lastAckTime > earlier.time;
    boolean hasOtherBoundaries = earlier.isRemainder || earlier.end != packet.end();
    if (hasOtherBoundaries
        && !mayBeRetransmission
        && Math.abs(packet.time - earlier.time) <= MAX_OFFLOAD_LAG) {
      return true;
    }
    return earlier.isRemainder
        ? ipIdStep <= 1
        : ipIdStep == 0
            && earlier.end != packet.end()
            && (packet.ipId != 0 || !mayBeRetransmission);
  }

  private int find(Packet packet) {
    return isEnabled ? recent.find(packet) : RecentPackets.NONE;
  }

  private long lag(Packet packet, int original) {
    return Math.abs(packet.time - recent.timeOf(original));
  }
}
