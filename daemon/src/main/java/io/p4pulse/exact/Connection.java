package io.p4pulse.exact;

import io.p4pulse.health.Blame;
import io.p4pulse.health.ConnectionCounts;
import io.p4pulse.health.ConnectionEnds;
import io.p4pulse.health.Host;
import io.p4pulse.measure.AddressSet;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A TCP connection. The object is reused; see {@link ConnectionPool}. */
final class Connection extends Flow implements Supplier<ConnectionEnds> {
  private static final long LIFETIME_WHEN_FINISHED = Duration.ofSeconds(5).toNanos();
  private static final long LIFETIME_WHEN_ESTABLISHED = Duration.ofHours(3).toNanos();
  private static final int MIN_ONE_WAY_PACKETS = 3;

  /** The end with the lower address. The other end is {@link #upper}. */
  final Endpoint lower = new Endpoint();

  final Endpoint upper = new Endpoint();
  final ConnectionCounts counts = new ConnectionCounts();
  final Exchange exchange = new Exchange();
  final TimeSpent timeSpent = new TimeSpent();

  /** The capture timestamp of the connection's first packet. */
  long start;

  /** The cached keys of the summaries of the two ends' prefixes; see {@link ShardLedger#keyOf}. */
  long lowerSummary;

  long upperSummary;

  boolean wasReset;

  /** Whether nothing has followed the SYN yet, except retransmissions of that SYN. */
  boolean isUnanswered;

  /** Whether the connection is on the {@link Watchlist}. */
  boolean isWatched;

  /** Whether the capture is known to have dropped some of the connection's packets. */
  boolean hasCaptureDrops;

  /** When an ICMP error last reported that a packet of the connection was too big, or 0. */
  long tooBigAt;

  // The result of get(), which all events about the connection share, and the roles that it has.
  private @Nullable ConnectionEnds ends;
  private boolean hasLowerClientInEnds;

  /** Resets this object for a new connection, which begins with this packet. */
  void open(Packet first, long timestamp) {
    beginWith(first);
    lower.clear();
    upper.clear();
    counts.reset();
    exchange.clear();
    timeSpent.clear(first.time);
    isWatched = false;
    hasCaptureDrops = false;
    tooBigAt = 0;
    start = timestamp;
    lowerSummary = 0;
    upperSummary = 0;
    wasReset = false;
    isUnanswered = false;
    ends = null;
    hasLowerClientInEnds = false;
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

  Endpoint clientEnd() {
    return isLowerEndClient() ? lower : upper;
  }

  Endpoint peerOf(Endpoint end) {
    return end == lower ? upper : lower;
  }

  Host hostOf(Endpoint end) {
    return end == clientEnd() ? get().client() : get().server();
  }

  Blame roleOf(Endpoint end) {
    return end == clientEnd() ? Blame.CLIENT : Blame.SERVER;
  }

  @Override
  public ConnectionEnds get() {
    if (ends == null || hasLowerClientInEnds != isLowerEndClient()) {
      hasLowerClientInEnds = isLowerEndClient();
      SocketAddress client = client();
      SocketAddress server = server();
      ends = new ConnectionEnds(client.host(), client.port(), server.host(), server.port(), false);
    }
    return ends;
  }

  long packets() {
    return lower.packets + upper.packets;
  }

  /**
   * The number of packets if only one direction was seen, and otherwise 0. If the end that was seen
   * sent mostly retransmissions, the result is also 0: its peer was silent, and not merely on
   * another path.
   */
  long oneWayPackets() {
    Endpoint seen = lower.wasSeen ? lower : upper;
    return lower.wasSeen != upper.wasSeen
            && seen.hasSentOtherThanSyn
            && seen.packets >= MIN_ONE_WAY_PACKETS
            && 2 * seen.retransmissions < seen.packets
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
    return lower.isClient || (!upper.isClient && hasLowerEndHigherPort());
  }
}
