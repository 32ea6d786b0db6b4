package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.group.LocalSlaCounts;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Turns what packets show into summaries by prefix. The exact engine's analyzers and the decoders
 * of a switch's digests all report here, so each rule for counting exists once.
 *
 * <p>A caller gets a recorder for one packet from a {@link Ledger}, and reports what that packet
 * showed. A weight is the number of packets that a sampled one stands for. Times are in
 * nanoseconds.
 */
@Internal
public final class Recorder {
  /** For {@link #addPath}: nothing is known of the rest of the path. */
  static final long UNKNOWN = -1;

  /** An end is near the tap if the other end's leg is more than this many times its own. */
  public static final int NEAR_RATIO = 4;

  private final Ledger ledger;
  private final long time;
  private final Summary source;
  private final Summary destination;
  private final ConnectionCounts connection;
  private final Supplier<ConnectionEnds> sockets;

  Recorder(
      Ledger ledger,
      long time,
      Summary source,
      Summary destination,
      ConnectionCounts connection,
      Supplier<ConnectionEnds> sockets) {
    this.sockets = sockets;
    this.ledger = ledger;
    this.time = time;
    this.source = source;
    this.destination = destination;
    this.connection = connection;
  }

  /** TCP packets, of which some are segments with data. */
  public void onPackets(long packets, long segments) {
    countAtBothEnds(Counter.PACKETS, packets);
    countPeers(packets, segments, 0);
    source.wasSeenSending = true;
    if (segments != 0) {
      countAtBothEnds(Counter.SEGMENTS, segments);
      source.add(Counter.SEGMENTS_FROM, segments);
      destination.add(Counter.SEGMENTS_TOWARDS, segments);
      source.weight += segments;
      destination.weight += segments;
      source.mayEvict = true;
      destination.mayEvict = true;
    }
  }

  /** Counts an event for the prefix that sent the packet, for its connection and overall. */
  public void countAtSource(Counter counter, long weight) {
    count(source, counter, weight);
  }

  /** Counts an event for the prefix that the packet goes to, for its connection and overall. */
  public void countAtDestination(Counter counter, long weight) {
    count(destination, counter, weight);
  }

  /** The recorder for a packet in the other direction. */
  public Recorder reversed() {
    return new Recorder(ledger, time, destination, source, connection, sockets);
  }

  /**
   * Reports a sign of a problem at the packet's source. If the sign's kind has a counter, that
   * counter is increased.
   */
  public void onSign(Sign sign) {
    if (sign.count > 0) {
      sign.kind.counters.forEach(counter -> countAtSource(counter, sign.count));
    }
    source.mayEvict = true;
    sign.connection = sockets.get();
    ledger.submit(new MonitorEvent.HostSign(time, source, sign));
  }

  /** Requests or connections of the packet's source that did not have this kind of problem. */
  public void onSuccesses(FindingKind kind, Host host, long count) {
    ledger.submitRoutine(new MonitorEvent.Successes(time, source, kind, host, count));
  }

  /** The source has sent a packet that is not TCP. */
  public void onDatagram() {
    source.wasSeenSending = true;
  }

  /** The packet acknowledges something from its destination, of which the tap has seen nothing. */
  public void onAckOfUnseenPeer() {
    destination.wasAcknowledgedUnseen = true;
  }

  /** A retransmission that may yet turn out to show a loss; see {@link #onLossesTowardsSource}. */
  public void onUnjudgedRetransmission() {
    countAtDestination(Counter.RETRANSMITTED, 1);
  }

  /**
   * Reports that {@code count} segments were lost between the tap and the host that sent this ACK.
   *
   * @param times when they were retransmitted; if there are more losses than times, the last time
   *     is used for the rest
   */
  public void onLossesTowardsSource(Host host, int count, long[] times) {
    for (int i = 0; i < count; i++) {
      source.addEvent(Counter.LOST_TOWARDS, times[Math.min(i, times.length - 1)], 1);
    }
    onSign(new Sign(LossDetector.KIND, host, time).times(count));
  }

  /** This ACK shows that a segment which was counted as lost did arrive. */
  public void onLossRefuted(Host host) {
    countAtSource(Counter.NEEDLESS_TOWARDS, 1);
    onSign(new Sign(LossDetector.KIND, host, time).times(-1));
  }

  /** This ACK shows that a segment was reordered between the tap and its receiver. */
  public void onReorderingTowardsSource(Host host) {
    countAtSource(Counter.REORDERED_TOWARDS, 1);
    onSign(new Sign(ReorderingDetector.KIND, host, time));
  }

  /** A retransmission of unacknowledged data, so the original was lost after it passed the tap. */
  public void onRetransmission(long weight) {
    countAtDestination(Counter.RETRANSMITTED, weight);
    countAtDestination(Counter.LOST_TOWARDS, weight);
    ledger.onExample(destination, LossDetector.KIND, sockets, time);
  }

  /** Any other retransmission, such as of a SYN or of acknowledged data. It shows no loss. */
  public void onNeedlessRetransmission(long weight, boolean hasData) {
    count(hasData ? source : destination, Counter.RETRANSMITTED, weight);
  }

  /** A segment that fills a hole. It was either lost before the tap, or out of order. */
  public void onLateSegment(
      long weight, long lateness, long sourceLeg, long destinationLeg, @Nullable Host sender) {
    long known = sourceLeg + destinationLeg;
    if (sourceLeg != 0 && destinationLeg != 0) {
      addLateSegment(weight, lateness, known, sender);
    } else {
      ledger.submit(new MonitorEvent.LateSegment(time, ends(), weight, lateness, known, sender));
    }
  }

  /**
   * A segment that fills a hole, where it is known whether it was lost or out of order. The sender
   * is null for a switch's samples.
   */
  public void onLateSegment(long weight, boolean wasLost, @Nullable Host sender) {
    if (wasLost) {
      countAtSource(Counter.RETRANSMITTED, weight);
    }
    countAtSource(wasLost ? Counter.LOST_FROM : Counter.REORDERED, weight);
    if (sender != null) {
      Sign sign = new Sign(wasLost ? LossDetector.KIND : ReorderingDetector.KIND, sender, time);
      sign.isFromHost = true;
      onSign(sign);
    } else {
      ledger.onExample(
          source, wasLost ? LossDetector.KIND : ReorderingDetector.KIND, sockets, time);
    }
  }

  void onLateSegment(long weight, long lateness, long sourceLeg, long destinationLeg) {
    onLateSegment(weight, lateness, sourceLeg, destinationLeg, null);
  }

  /**
   * Reports a sample of the legs, for a switch, which does not say which legs a handshake has
   * measured.
   */
  public void onLegs(long weight, LegSample sample) {
    addLegs(sample, false, false);
    ledger.onExample(
        sample.source() >= sample.destination() ? source : destination,
        DelayRiseDetector.KIND,
        sockets,
        time);
    onPath(weight, sample);
  }

  /**
   * Reports a sample of the legs. The destination's leg is new only if a handshake has measured it.
   *
   * @param isPathKnown false if the destination's leg is too old to be added to the source's
   */
  public void onLegs(LegSample sample, boolean isSourceOfHandshake, boolean isPathKnown) {
    addLegs(sample, isSourceOfHandshake, true);
    if (isPathKnown) {
      onPath(1, sample);
    } else {
      ledger.paths.unknownLegSamples++;
    }
  }

  /** A sample of the leg to the packet's source, for that host's own baseline. */
  public void onHostLeg(Host host, long leg, long otherLeg, boolean isOfHandshake) {
    ledger.submitRoutine(
        new MonitorEvent.HostLeg(time, source, host, leg, otherLeg, isOfHandshake, sockets.get()));
  }

  /** A first SYN or a DNS query. The key is a hash that its answer has too. */
  public void onRequest(long weight, long key, boolean isDns) {
    destination.mayEvict = true;
    ledger.submit(new MonitorEvent.Request(time, destination, weight, key, isDns, sockets.get()));
  }

  /** A SYN or a DNS query that was first sent at this time, and is now retransmitted. */
  public void onRetry(long key, boolean isDns, long firstSent) {
    destination.mayEvict = true;
    MonitorEvent.Request request =
        new MonitorEvent.Request(time, destination, 1, key, isDns, sockets.get());
    ledger.submit(new MonitorEvent.Retry(time, request, firstSent));
  }

  /** The packet's source has refused the request with this key. */
  public void onRefusal(long key, boolean isDns, boolean isByIcmp) {
    countAtSource(RefusedRule.REFUSED, 1);
    MonitorEvent.Request request =
        new MonitorEvent.Request(time, source, 1, key, isDns, sockets.get());
    ledger.submit(new MonitorEvent.Refusal(time, request, isByIcmp));
  }

  /** The answer to a request; see {@link Ledger#onAnswer}. */
  void onAnswer(long key, boolean isDns) {
    ledger.onAnswer(time, key, isDns);
  }

  void addLateSegment(long weight, long lateness, long path, @Nullable Host sender) {
    // A retransmission needs about a round trip to fill a hole, because the sender must first learn
    // of the hole. A segment that comes much sooner was only out of order.
    onLateSegment(weight, lateness > path / 2, sender);
  }

  /** Adds each new leg to the rest of the path beyond it, which may be 0 or {@link #UNKNOWN}. */
  void addPath(long weight, LegSample sample, long restForSource, long restForDestination) {
    long path =
        Math.max(
            sample.isSourceNew() ? pathOf(source, sample.source(), destination, restForSource) : 0,
            sample.isDestinationNew()
                ? pathOf(destination, sample.destination(), source, restForDestination)
                : 0);
    if (path == 0) {
      return;
    }
    ledger.paths.add(path, (double) weight);
    ledger.paths.oneLegSamples += sample.source() == 0 || sample.destination() == 0 ? 1 : 0;
    connection.addPath(path);
    LocalSlaCounts.Sink slas = ledger.slas();
    if (slas != null) {
      ConnectionEnds ends = sockets.get();
      slas.add(ends.client().high(), ends.client().low(), path, weight);
      slas.add(ends.server().high(), ends.server().low(), path, weight);
    }
    Summary overall = ledger.overall();
    boolean isBusy = overall.rtt.isBinned();
    overall.addPath(time, path, weight, isBusy);
    source.addPath(time, path, weight, isBusy);
    if (destination != source) {
      destination.addPath(time, path, weight, isBusy);
    }
    countPeers(0, 0, 1);
  }

  private void addLegs(LegSample sample, boolean isSourceOfHandshake, boolean isOtherOfHandshake) {
    ledger.onBothDirections(time);
    if (sample.isSourceNew()) {
      source.addLeg(time, sample.source(), sample.destination(), isSourceOfHandshake);
    }
    if (sample.isDestinationNew()) {
      destination.addLeg(time, sample.destination(), sample.source(), isOtherOfHandshake);
    }
  }

  private void onPath(long weight, LegSample sample) {
    if (sample.source() != 0 && sample.destination() != 0) {
      addPath(weight, sample, sample.destination(), sample.source());
    } else {
      ledger.submit(new MonitorEvent.OneLeg(time, ends(), weight, sample));
    }
  }

  private long pathOf(Summary end, long leg, Summary other, long rest) {
    if (rest == UNKNOWN) {
      ledger.paths.unknownLegSamples++;
      return 0;
    }
    if (leg > NEAR_RATIO * rest) {
      end.nearness--;
      other.nearness++;
    }
    // A short leg says little that is new about the path.
    return NEAR_RATIO * leg >= rest ? leg + rest : 0;
  }

  private void count(Summary end, Counter counter, long weight) {
    end.addEvent(counter, time, weight);
    if (counter.visibility.compareTo(Counter.Visibility.FIELD) >= 0) {
      ledger.overall().add(counter, weight);
      connection.add(counter, weight);
    }
  }

  private void countAtBothEnds(Counter counter, long amount) {
    ledger.overall().add(counter, amount);
    source.add(counter, amount);
    if (destination != source) {
      destination.add(counter, amount);
    }
  }

  private void countPeers(long packets, long segments, long samples) {
    int common = source == destination ? Peers.COUNTED_ONCE : source.bitsInCommonWith(destination);
    source.peers.add(common, packets, segments, samples);
    if (destination != source) {
      destination.peers.add(common, packets, segments, samples);
    }
  }

  private MonitorEvent.Ends ends() {
    return new MonitorEvent.Ends(source, destination, connection.forMonitor(), sockets.get());
  }
}
