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
 * Keeps the recent history of each prefix, and turns it into findings. A source names a packet with
 * {@link #begin}, and then says what that packet showed. A weight is how many it stands for. Times
 * are in nanoseconds, and a leg is the round trip from the tap to one end, or 0 if that is unknown.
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

  /** With no local networks it infers them. It keeps so much of the past. */
  public Health(PrefixSettings settings, List<Network> localNetworks, Duration horizon) {
    monitor = new Monitor(Model.SWITCH, settings, localNetworks, horizon);
  }

  /** Only a packet with data, or a request, can take the place of another prefix. */
  public void begin(Headers packet, boolean hasData, boolean asks) {
    advance(packet.time);
    setSource(packet.sourceHigh, packet.sourceLow, hasData);
    setDestination(packet.destinationHigh, packet.destinationLow, hasData || asks);
  }

  /** A step of {@link #begin}, after {@link #advance}. */
  public void setSource(long high, long low, boolean mayEvict) {
    source = monitor.summaryOf(high, low, mayEvict);
  }

  /** Its last step. */
  public void setDestination(long high, long low, boolean mayEvict) {
    destination = monitor.summaryOf(high, low, mayEvict);
  }

  /** A TCP packet. */
  public void onPacket(long weight, boolean hasData) {
    onPackets(weight, hasData ? weight : 0);
  }

  /** So many TCP packets, of which so many have data. */
  public void onPackets(long packets, long segments) {
    recorder().onPackets(packets, segments);
  }

  /** Data that the tap has seen before, and not yet seen acknowledged. */
  public void onRepeat(long weight) {
    recorder().onRetransmission(weight);
  }

  /** Any other segment that comes again, which is no sign of loss. */
  public void onIdleRepeat(long weight, boolean hasData) {
    recorder().onNeedlessRetransmission(weight, hasData);
  }

  /** A segment that was missing for so long. Returns whether it was retransmitted. */
  public boolean onLate(long weight, long lateness, long sourceLeg, long destinationLeg) {
    recorder().onLateSegment(weight, lateness, sourceLeg, destinationLeg);
    return result.total().get(Counter.RETRANSMITTED) > 0;
  }

  /**
   * Legs without the ends' own waits. Returns the path's round trip if they give one, or else 0.
   */
  public long onLegs(long weight, int fresh, long sourceLeg, long destinationLeg) {
    recorder().onLegs(weight, LegSample.of(fresh, sourceLeg, destinationLeg));
    return result.total().meanPath();
  }

  /** A first SYN or DNS query. The key is a hash that its answer has too. */
  public void onRequest(long weight, long key, boolean isDns) {
    recorder().onRequest(weight, key, isDns);
  }

  /** Needs no {@link #begin}. */
  public void onAnswer(long key, boolean isDns) {
    monitor.onAnswer(monitor.now, key, isDns);
  }

  /** Judges what has come of the current second, as at the end of a capture. */
  public void flush() {
    monitor.endSecond();
  }

  /** What it knows now, of all its past. It ends the current second early. */
  public List<Report> reports() {
    flush();
    return new MonitorReports(monitor).ofWholeCapture(VerdictDetails.OF_SWITCH);
  }

  public boolean hasLostPrefixes() {
    return monitor.hasLostPrefixes();
  }

  /** Its own counts. */
  public Document describe() {
    return new MonitorReports(monitor).ownCounts();
  }

  /** Takes a packet's time. One far in the past is taken for a step of the clock, and followed. */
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
