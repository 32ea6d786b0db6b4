package io.p4pulse.health;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.packet.Headers;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.time.Duration;
import java.util.List;

/**
 * Keeps the recent history of each prefix, and turns it into findings. The caller starts each
 * packet with {@link #begin}, and then reports what that packet showed. A weight is the number of
 * packets that a sampled packet represents. Times are in nanoseconds, and a leg is the round trip
 * from the tap to one end, or 0 if that is unknown.
 *
 * @deprecated p4pulse no longer uses this class. It remains for its callers, as an adapter.
 */
@Deprecated
public final class Health {
  /** The bits that say which legs a packet has measured anew. */
  public static final int SOURCE_LEG = 2;

  public static final int DESTINATION_LEG = 1;

  /** A horizon that drops nothing. */
  public static final Duration FOREVER = Monitor.FOREVER;

  // Of the current packet.
  Summary source = new Summary(0, 0);
  Summary destination = source;

  private final Monitor monitor;
  private final SteadyClock clock = new SteadyClock(WindowClock.ofCapture(() -> 0));
  private ConnectionCounts result = new ConnectionCounts();

  /**
   * If no local networks are given, they are inferred. The history reaches back as far as the
   * horizon.
   */
  public Health(PrefixSettings settings, List<Network> localNetworks, Duration horizon) {
    monitor = new Monitor(Model.SWITCH, settings, localNetworks, horizon);
  }

  /**
   * Starts a packet. Only a packet with data, or a request, can evict another prefix from the
   * table.
   */
  public void begin(Headers packet, boolean hasData, boolean asks) {
    advance(packet.time);
    setSource(packet.sourceHigh, packet.sourceLow, hasData);
    setDestination(packet.destinationHigh, packet.destinationLow, hasData || asks);
  }

  /** A step of {@link #begin}, after {@link #advance}. */
  public void setSource(long high, long low, boolean mayEvict) {
    source = monitor.summaryOf(high, low, mayEvict);
  }

  /** The last step of {@link #begin}. */
  public void setDestination(long high, long low, boolean mayEvict) {
    destination = monitor.summaryOf(high, low, mayEvict);
  }

  /** A TCP packet. */
  public void onPacket(long weight, boolean hasData) {
    onPackets(weight, hasData ? weight : 0);
  }

  /** Counts TCP packets, of which {@code segments} carry data. */
  public void onPackets(long packets, long segments) {
    recorder().onPackets(packets, segments);
  }

  /** Data that the tap has seen before, and not yet seen acknowledged. */
  public void onRepeat(long weight) {
    recorder().onRetransmission(weight);
  }

  /** Any other retransmission, which is not a sign of loss. */
  public void onIdleRepeat(long weight, boolean hasData) {
    recorder().onNeedlessRetransmission(weight, hasData);
  }

  /**
   * A segment that fills a hole which was open for {@code lateness}. Returns whether it was a
   * retransmission.
   */
  public boolean onLate(long weight, long lateness, long sourceLeg, long destinationLeg) {
    recorder().onLateSegment(weight, lateness, sourceLeg, destinationLeg);
    return result.total().get(Counter.RETRANSMITTED) > 0;
  }

  /**
   * Takes the two legs, without the hosts' own delays. Returns the RTT of the whole path if they
   * give one, or else 0.
   */
  public long onLegs(long weight, int fresh, long sourceLeg, long destinationLeg) {
    recorder().onLegs(weight, LegSample.of(fresh, sourceLeg, destinationLeg));
    return result.total().meanPath();
  }

  /** A first SYN or DNS query. The key is a hash that its answer has too. */
  public void onRequest(long weight, long key, boolean isDns) {
    recorder().onRequest(weight, key, isDns);
  }

  /** The answer to a request. This needs no call of {@link #begin}. */
  public void onAnswer(long key, boolean isDns) {
    monitor.onAnswer(monitor.now, key, isDns);
  }

  /** Judges what has come of the current second, as at the end of a capture. */
  public void flush() {
    monitor.endSecond();
  }

  /** Returns the reports over the whole history. This ends the current second early. */
  public List<Report> reports() {
    flush();
    return new MonitorReports(monitor).ofWholeCapture(VerdictDetails.OF_SWITCH);
  }

  public boolean hasLostPrefixes() {
    return monitor.hasLostPrefixes();
  }

  /** The counts of tracked prefixes, and of what was dropped for lack of room. */
  public Document describe() {
    return new MonitorReports(monitor).ownCounts();
  }

  /** Advances to a packet's time. A time far in the past is treated as a step of the clock. */
  public void advance(long time) {
    monitor.advance(clock.of(time));
    monitor.setShift(clock.shift());
  }

  private Recorder recorder() {
    result = new ConnectionCounts();
    return monitor.recorderFor(
        monitor.now,
        monitor.summaryOf(source.prefix),
        monitor.summaryOf(destination.prefix),
        result,
        () ->
            new ConnectionEnds(
                new Host(source.high, source.low),
                0,
                new Host(destination.high, destination.low),
                0,
                false));
  }
}
