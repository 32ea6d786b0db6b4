package io.p4pulse.exact;

import io.p4pulse.health.ConnectionCounts;
import io.p4pulse.health.Recorder;
import io.p4pulse.health.ShardLedger;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.group.GroupTable;
import java.time.Duration;
import java.util.function.Supplier;

/** What the trackers and analyzers of one shard share: the settings, and where results go. */
final class ShardContext {
  // Clients repeat a query within seconds. Much later, the same id belongs to a new query.
  private static final long DNS_REPEAT_INTERVAL = Duration.ofSeconds(30).toNanos();

  final ShardLedger ledger;
  final ShardTotals totals = new ShardTotals();
  final RequestTimer dnsQueries;
  final ConnectionPool connectionPool = new ConnectionPool();
  final Watchlist watchlist = new Watchlist();

  /** A reload replaces the settings between two packets. */
  Settings settings;

  ShardOutput output;

  /** What has been added to the timestamps of packets; see {@link SteadyClock#shift}. */
  long clockShift;

  private final ConnectionCounts noConnection = new ConnectionCounts();
  private int analyzerStates;

  ShardContext(Settings settings, ShardLedger ledger, long bytes) {
    this.settings = settings;
    this.ledger = ledger;
    dnsQueries = new RequestTimer(totals.of(Pair.DNS), bytes / 8, DNS_REPEAT_INTERVAL);
    output = newOutput();
  }

  /** An analyzer calls this once, to get state of its own for each end of a connection. */
  <T> PerEndpoint<T> perEndpoint(Supplier<T> factory) {
    return new PerEndpoint<>(analyzerStates++, factory);
  }

  ShardOutput newOutput() {
    return new ShardOutput(connectionPool, settings.groups().groups().size());
  }

  /** A recorder for a packet that this end has sent. */
  Recorder recorderFor(Connection connection, Endpoint sender, long time) {
    if (!ledger.isCurrent(connection.lowerSummary)) {
      SocketAddress lower = connection.lowerEnd();
      SocketAddress upper = connection.upperEnd();
      connection.lowerSummary = ledger.keyOf(lower.high(), lower.low());
      connection.upperSummary = ledger.keyOf(upper.high(), upper.low());
    }
    boolean isFromLower = sender == connection.lower;
    return ledger.recorderFor(
        time,
        ledger.summaryAt(isFromLower ? connection.lowerSummary : connection.upperSummary),
        ledger.summaryAt(isFromLower ? connection.upperSummary : connection.lowerSummary),
        connection.counts,
        connection);
  }

  /** A recorder for a packet that belongs to no TCP connection. */
  Recorder recorderFor(Packet packet) {
    ledger.onPacket(packet.time);
    return ledger.recorderFor(
        packet.time,
        ledger.summaryAt(ledger.keyOf(packet.sourceHigh, packet.sourceLow)),
        ledger.summaryAt(ledger.keyOf(packet.destinationHigh, packet.destinationLow)),
        noConnection,
        packet::ends);
  }

  /** The packet's time as the capture has it. */
  long timestampOf(Packet packet) {
    return packet.time - clockShift;
  }

  boolean isFromLocalNetwork(Packet packet) {
    return settings.localNetworks().holds(packet.sourceHigh, packet.sourceLow);
  }

  void onEnded(Connection connection) {
    watchlist.remove(connection);
    totals.oneWayPackets += connection.oneWayPackets();
    output.endedConnections.add(connection);
  }

  void onRttSample(Packet ack, long nanos) {
    if (nanos > settings.slowThreshold()) {
      output.slowSamples.add(SlowSample.of(ack, timestampOf(ack), nanos));
    }
    countForSla(ack, nanos, 1);
  }

  /**
   * Counts the time from a segment to this ACK for the SLA of the ACK's sender, unless that sender
   * is in a local group.
   */
  void countForSla(Packet ack, long nanos, long samples) {
    if (!settings.groups().isEmpty() && !isInLocalGroup(ack.sourceHigh, ack.sourceLow)) {
      countForSla(ack.sourceHigh, ack.sourceLow, nanos, samples);
    }
  }

  /**
   * Counts a network RTT for the SLA of each end that is in a local group. Local groups are judged
   * this way because their ACKs of remote data are not timed.
   */
  void countPathForSla(TrackedSegment segment, long nanos) {
    Packet packet = segment.packet;
    if (settings.groups().isEmpty()) {
      return;
    }
    if (isInLocalGroup(packet.sourceHigh, packet.sourceLow)) {
      countForSla(packet.sourceHigh, packet.sourceLow, nanos, 1);
    }
    if (isInLocalGroup(packet.destinationHigh, packet.destinationLow)) {
      countForSla(packet.destinationHigh, packet.destinationLow, nanos, 1);
    }
  }

  private boolean isInLocalGroup(long high, long low) {
    return settings.localGroups().get(settings.groups().indexOf(high, low));
  }

  private void countForSla(long high, long low, long nanos, long samples) {
    GroupTable table = settings.groups();
    int index = table.indexOf(high, low);
    Duration limit = index < table.groups().size() ? table.groups().get(index).sla().limit() : null;
    if (limit != null) {
      (nanos > limit.toNanos() ? output.overLimit : output.withinLimit)[index] += samples;
    }
  }
}
