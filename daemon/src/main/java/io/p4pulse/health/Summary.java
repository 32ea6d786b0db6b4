package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import org.jspecify.annotations.Nullable;

/**
 * What happened to one prefix in one second. Each shard of the exact engine keeps its own, and a
 * switch's digests are decoded into one. Summaries merge exactly, in any order. The detectors read
 * the merged summary, and the history stores it.
 */
@Internal
public final class Summary extends Counts {

  // The two halves of the prefix's first address.
  long high;
  long low;

  /**
   * The number of the prefix's data segments, samples and requests. A prefix with a low weight is
   * evicted first.
   */
  long weight;

  /** How often the prefix was the end near the tap, minus how often it was the far end. */
  long nearness;

  /** Whether the prefix had data or a request, and so may evict another prefix. */
  boolean mayEvict;

  /** The latest round trip of a whole path in nanoseconds, or 0. */
  long latestPath;

  /** Is set when the monitor has merged this summary, unless there was no room for the prefix. */
  @Nullable Prefix prefix;

  final Peers peers = new Peers();
  final RttSamples rtt = new RttSamples();

  /** The exact engine keeps the legs that handshakes have measured apart from the others. */
  final LegSamples legs = new LegSamples();

  final LegSamples handshakeLegs = new LegSamples();

  /**
   * Whether a packet came from the prefix, and whether data from the prefix was acknowledged
   * although the tap has seen none of its packets.
   */
  boolean wasSeenSending;

  boolean wasAcknowledgedUnseen;

  private long latestPathTime;
  private @Nullable EventTimes events;

  Summary(long high, long low) {
    super(new long[Counter.declared()]);
    this.high = high;
    this.low = low;
  }

  public long high() {
    return high;
  }

  public long low() {
    return low;
  }

  boolean isOf(long prefixHigh, long prefixLow) {
    return low == prefixLow && high == prefixHigh;
  }

  /** Makes this an empty summary of this prefix. Reusing summaries spares the garbage collector. */
  void reset(long prefixHigh, long prefixLow) {
    clear();
    high = prefixHigh;
    low = prefixLow;
    weight = 0;
    nearness = 0;
    mayEvict = false;
    latestPath = 0;
    latestPathTime = 0;
    peers.clear();
    rtt.clear();
    legs.clear();
    handshakeLegs.clear();
    wasSeenSending = false;
    wasAcknowledgedUnseen = false;
    if (events != null) {
      events = null;
    }
  }

  /** The times of the events of a counter that keeps them, earliest first. */
  long[] timesOf(Counter counter) {
    return events == null ? new long[0] : events.of(counter);
  }

  void addEvent(Counter counter, long time, long amount) {
    add(counter, amount);
    if (counter.keepsTimes) {
      events().add(counter, time);
    }
  }

  void addLeg(long time, long leg, long otherLeg, boolean isOfHandshake) {
    weight++;
    (isOfHandshake ? handshakeLegs : legs).add(time, leg, otherLeg);
  }

  void addPath(long time, long nanos, long sampleWeight, boolean isBusy) {
    add(Counter.SAMPLES, 1);
    rtt.add(time, nanos, sampleWeight, isBusy);
    noteLatestPath(time, nanos);
  }

  void merge(Summary other) {
    addAll(other);
    weight += other.weight;
    nearness += other.nearness;
    peers.addAll(other.peers);
    rtt.addAll(other.rtt);
    legs.addAll(other.legs);
    handshakeLegs.addAll(other.handshakeLegs);
    wasSeenSending |= other.wasSeenSending;
    wasAcknowledgedUnseen |= other.wasAcknowledgedUnseen;
    if (other.latestPath != 0) {
      noteLatestPath(other.latestPathTime, other.latestPath);
    }
    if (other.events != null) {
      events().addAll(other.events);
    }
  }

  /**
   * The number of leading bits that the two prefixes have in common, with IPv4 mapped into 128
   * bits. An IPv4 and an IPv6 prefix give {@link Peers#COUNTED_ONCE}.
   */
  int bitsInCommonWith(Summary other) {
    if (Network.isIpv4(high, low) != Network.isIpv4(other.high, other.low)) {
      return Peers.COUNTED_ONCE;
    }
    return high != other.high
        ? Long.numberOfLeadingZeros(high ^ other.high)
        : Long.SIZE + Long.numberOfLeadingZeros(low ^ other.low);
  }

  private void noteLatestPath(long time, long nanos) {
    if (time >= latestPathTime) {
      latestPathTime = time;
      latestPath = nanos;
    }
  }

  private EventTimes events() {
    if (events == null) {
      events = new EventTimes();
    }
    return events;
  }
}
