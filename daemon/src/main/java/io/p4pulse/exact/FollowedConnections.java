package io.p4pulse.exact;

import io.p4pulse.Internal;
import io.p4pulse.capture.Frame;
import io.p4pulse.health.Directory;
import io.p4pulse.health.FindingSettings;
import io.p4pulse.health.Follower;
import io.p4pulse.health.Monitor;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.quic.QuicSettings;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.measure.rtt.RttMeasurement;
import io.p4pulse.packet.Headers;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;

/** Gives the connections that a switch follows to the exact engine's own trackers and analyzers. */
@Internal
public final class FollowedConnections implements Follower {
  /** The maximum heap that the followed connections take. */
  public static final long BYTES = 8 << 20;

  public static final Factory FACTORY = new Factory(Diagnoses.MODEL, FollowedConnections::new);

  private final Monitor monitor;
  private final Shard shard;
  private final TrackedSegment segment;
  private final Packet packet = new Packet();
  private long latestTime;

  private FollowedConnections(Monitor monitor) {
    this.monitor = monitor;
    shard =
        new Shard(
            0, settingsOf(PrefixSettings.DEFAULT, List.of(), FindingSettings.DEFAULT), monitor);
    segment = new TrackedSegment(shard.context);
  }

  @Override
  public void configure(
      PrefixSettings prefixes, List<Network> localNetworks, FindingSettings findings) {
    merge(shard.flush());
    shard.configure(settingsOf(prefixes, localNetworks, findings));
  }

  @Override
  public void begin(Headers headers, Frame tcpHeader, OptionalInt sentBefore) {
    read(headers, tcpHeader);
    shard.tcp.connections.forget(packet);
    shard.accept(packet, segment);
    sentBefore.ifPresent(end -> SequenceTracker.assumeSentUpTo(segment, end));
  }

  @Override
  public void accept(Headers headers, Frame tcpHeader, boolean isLast) {
    read(headers, tcpHeader);
    shard.accept(packet, segment);
    if (isLast) {
      shard.tcp.connections.forget(packet);
    }
  }

  @Override
  public void forgetAll() {
    FlowTable<Connection> flows = shard.tcp.connections.flows;
    List.copyOf(flows.all()).forEach(flows::remove);
  }

  @Override
  public void advanceTo(long time) {
    latestTime = Math.max(latestTime, time);
    merge(shard.outputsBefore(latestTime / SteadyClock.SECOND));
  }

  @Override
  public void endInput() {
    shard.onEndOfInput(latestTime);
    merge(shard.flush());
  }

  private void read(Headers headers, Frame tcpHeader) {
    packet.flowHash = PacketHashes.ofFlow(headers);
    packet.set(headers, tcpHeader);
    // The frame has no IP header.
    packet.ecn = 0;
    packet.number++;
    packet.time = headers.time;
    packet.second = latestTime / SteadyClock.SECOND;
  }

  private void merge(List<ShardOutput> outputs) {
    for (ShardOutput output : outputs) {
      monitor.merge(Stream.ofNullable(output.summaries).toList());
      output.release();
    }
  }

  // The switch has already removed duplicates, and keeps its own groups and slow samples.
  private static Settings settingsOf(
      PrefixSettings prefixes, List<Network> localNetworks, FindingSettings findings) {
    CopySettings usual = CopySettings.DEFAULT;
    ExactSettings basic =
        new ExactSettings(
            localNetworks,
            new CopySettings(false, usual.window(), usual.slotsPerStage()),
            ReorderingSettings.DEFAULT,
            QuicSettings.DEFAULT,
            prefixes,
            RttMeasurement.LONGEST,
            Shard.COUNT * BYTES);
    return Settings.of(
        new EngineSettings(basic, 0, List.of(), Set.of(), Set.of(), findings, Directory.EMPTY),
        true);
  }
}
