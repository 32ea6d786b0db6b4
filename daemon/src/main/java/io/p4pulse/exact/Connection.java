package io.p4pulse.exact;

import io.p4pulse.health.ConnectionCounts;
import io.p4pulse.measure.AddressSet;
import java.time.Duration;

/** A TCP connection. The object is reused; see {@link ConnectionPool}. */
final class Connection extends Flow {
  private static final long LIFETIME_WHEN_FINISHED = Duration.ofSeconds(5).toNanos();
  private static final long LIFETIME_WHEN_ESTABLISHED = Duration.ofHours(3).toNanos();
  private static final int MIN_ONE_WAY_PACKETS = 3;

  /** The end with the lower address, and the other one. */
  final Endpoint lower = new Endpoint();

  final Endpoint upper = new Endpoint();
  final ConnectionCounts counts = new ConnectionCounts();

  /** The timestamp of its first packet. */
  long start;

  /** Where the summaries of its two prefixes were last; see {@link ShardLedger#keyOf}. */
  long lowerSummary;

  long upperSummary;

  boolean wasReset;

  /** Whether nothing has followed its SYN yet, except that SYN again. */
  boolean isUnanswered;

  /** Makes it a new connection, which begins with this packet. */
  void open(Packet first, long timestamp) {
    beginWith(first);
    lower.clear();
    upper.clear();
    counts.reset();
    start = timestamp;
    lowerSummary = 0;
    upperSummary = 0;
    wasReset = false;
    isUnanswered = false;
  }

  Endpoint senderOf(Packet packet) {
    return packet.isFromLowerEnd ? lower : upper;
  }

  Endpoint receiverOf(Packet packet) {
    return packet.isFromLowerEnd ? upper : lower;
  }

  void findLocalEnds(AddressSet localNetworks) {
    lower.isLocal = localNetworks.holds(lowerEnd().high(), lowerEnd().low());
    upper.isLocal = localNetworks.holds(upperEnd().high(), upperEnd().low());
  }

  SocketAddress client() {
    return isLowerEndClient() ? lowerEnd() : upperEnd();
  }

  SocketAddress server() {
    return isLowerEndClient() ? upperEnd() : lowerEnd();
  }

  long packets() {
    return lower.packets + upper.packets;
  }

  /** Its packets if only one direction was seen, and otherwise 0. */
  long oneWayPackets() {
    Endpoint seen = lower.wasSeen ? lower : upper;
    return lower.wasSeen != upper.wasSeen
            && seen.hasSentOtherThanSyn
            && seen.packets >= MIN_ONE_WAY_PACKETS
        ? seen.packets
        : 0;
  }

  boolean isClosed() {
    return wasReset || (lower.hasSentFin && upper.hasSentFin);
  }

  @Override
  boolean isFinished() {
    return wasReset || (isClosed() && lower.flight.isEmpty() && upper.flight.isEmpty());
  }

  @Override
  boolean expiresAfter(long idle) {
    if (idle <= LIFETIME_WHEN_FINISHED || isFinished()) {
      return idle > LIFETIME_WHEN_FINISHED;
    }
    return (lower.hasSentOtherThanSyn || upper.hasSentOtherThanSyn)
        ? idle > LIFETIME_WHEN_ESTABLISHED
        : super.expiresAfter(idle);
  }

  // If the handshake was not seen, the server is the end with the lower port.
  private boolean isLowerEndClient() {
    return lower.isClient || (!upper.isClient && lowerEnd().port() > upperEnd().port());
  }
}
