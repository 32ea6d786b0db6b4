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

  /** How much it matters to keep the prefix: its data, its samples and its requests. */
  long weight;

  /** How often it was the end near the tap, less how often it was the far one. */
  long nearness;

  /** Whether it had data or a request, and so may take the place of another prefix. */
  boolean mayEvict;

  /** The latest round trip of a whole path in nanoseconds, or 0. */
  long latestPath;

  /** Set once the monitor has taken it, unless there was no room for the prefix. */
  @Nullable Prefix prefix;

  final Peers peers = new Peers();
  final RttSamples rtt = new RttSamples();

  /** The exact engine keeps the legs that handshakes have measured apart from the others. */
  final LegSamples legs = new LegSamples();

  final LegSamples handshakeLegs = new LegSamples();

  /** Whether a packet came from it, and whether data from it was acknowledged although none did. */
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

  /** Makes it an empty summary of this prefix. Reusing summaries spares the garbage collector. */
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

  /** Of the 128 bits into which IPv4 is mapped. The two families have none in common. */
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
