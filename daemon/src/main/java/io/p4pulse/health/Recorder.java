package io.p4pulse.health;

import io.p4pulse.Internal;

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

  // An end is near the tap if the other end's leg is more than this many times its own.
  private static final int NEAR_RATIO = 4;

  private final Ledger ledger;
  private final long time;
  private final Summary source;
  private final Summary destination;
  private final ConnectionCounts connection;

  Recorder(
      Ledger ledger, long time, Summary source, Summary destination, ConnectionCounts connection) {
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

  /** The same for the prefix that the packet goes to. */
  public void countAtDestination(Counter counter, long weight) {
    count(destination, counter, weight);
  }

  /** A retransmission of unacknowledged data, so the original was lost after it passed the tap. */
  public void onRetransmission(long weight) {
    countAtDestination(Counter.RETRANSMITTED, weight);
    countAtDestination(Counter.LOST_TOWARDS, weight);
  }

  /** Any other retransmission, such as of a SYN or of acknowledged data. It shows no loss. */
  public void onNeedlessRetransmission(long weight, boolean hasData) {
    count(hasData ? source : destination, Counter.RETRANSMITTED, weight);
  }

  /** A segment that fills a hole. It was either lost before the tap, or out of order. */
  public void onLateSegment(long weight, long lateness, long sourceLeg, long destinationLeg) {
    long known = sourceLeg + destinationLeg;
    if (sourceLeg != 0 && destinationLeg != 0) {
      addLateSegment(weight, lateness, known);
    } else {
      ledger.submit(new MonitorEvent.LateSegment(time, ends(), weight, lateness, known));
    }
  }

  public void onLegs(long weight, LegSample sample) {
    ledger.onBothDirections(time);
    if (sample.isSourceNew()) {
      source.addLeg(time, sample.source(), sample.destination());
    }
    if (sample.isDestinationNew()) {
      destination.addLeg(time, sample.destination(), sample.source());
    }
    if (sample.source() != 0 && sample.destination() != 0) {
      addPath(weight, sample, sample.destination(), sample.source());
    } else {
      ledger.submit(new MonitorEvent.OneLeg(time, ends(), weight, sample));
    }
  }

  /** A first SYN or a DNS query. The key is a hash that its answer has too. */
  public void onRequest(long weight, long key, boolean isDns) {
    destination.mayEvict = true;
    ledger.submit(new MonitorEvent.Request(time, destination, weight, key, isDns));
  }

  /** The answer to a request; see {@link Ledger#onAnswer}. */
  void onAnswer(long key, boolean isDns) {
    ledger.onAnswer(time, key, isDns);
  }

  void addLateSegment(long weight, long lateness, long path) {
    // The sender learns of a hole, and its retransmission gets here, no sooner than in a round
    // trip.
    if (lateness > path / 2) {
      countAtSource(Counter.RETRANSMITTED, weight);
      countAtSource(Counter.LOST_FROM, weight);
    } else {
      countAtSource(Counter.REORDERED, weight);
    }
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
    Summary overall = ledger.overall();
    boolean isBusy = overall.rtt.isBinned();
    overall.addPath(time, path, weight, isBusy);
    source.addPath(time, path, weight, isBusy);
    if (destination != source) {
      destination.addPath(time, path, weight, isBusy);
    }
    countPeers(0, 0, 1);
  }

  private static long pathOf(Summary end, long leg, Summary other, long rest) {
    if (rest == UNKNOWN) {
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
    if (counter.visibility != Counter.Visibility.HIDDEN) {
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
    return new MonitorEvent.Ends(source, destination, connection.forMonitor());
  }
}
