package io.p4pulse.health;

import io.p4pulse.measure.Network;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All that the monitor knows of one prefix. */
final class Prefix {
  private static final long HALF_LIFE_SECONDS = 60;
  private static final long SECONDS_OF_SAME_ROUTE = 300;
  private static final long NEVER = Long.MIN_VALUE;

  /** An immutable copy of the prefix's state, for queries. */
  record Row(Network network, Owner owner, boolean isLocal, List<Slice> slices, Peers peers) {}

  /** The two halves of its first address. */
  final long high;

  final long low;
  final int length;

  /** One detector for each kind of finding, in the model's order. */
  final Detector[] detectors;

  /** The next prefix in its bucket of the table. */
  @Nullable Prefix next;

  /** The summary of the current second. */
  final Summary current;

  /**
   * Whether the prefix is in the monitor's list of those to judge at the end of the current second.
   */
  boolean isActive;

  /**
   * The leg to the prefix in nanoseconds, or 0, from the last second that had samples; and that
   * second.
   */
  long usualLeg;

  long usualLegSecond;

  boolean isListedAsLocal;
  boolean hasOpenFinding;

  /**
   * Whether a host of the prefix has shown a sign. Until then, the detectors do not need the
   * successes of its hosts.
   */
  boolean hasHadHostSigns;

  boolean isEvicted;

  final History history;
  private final Peers peers = new Peers();
  private long weight;
  private long weighedAt;
  private long nearness;
  private long latestPath;
  private long lastSeenSending = NEVER;
  private long lastAcknowledgedUnseen = NEVER;
  private @Nullable ScanFilter scans;
  private @Nullable Network network;
  private @Nullable Row row;
  private @Nullable Examples examples;

  // The owner and the scopes are cached, together with the directory that they came from.
  private @Nullable Directory directory;
  private Owner owner = Owner.UNKNOWN;
  private List<Scope> scopes = List.of();
  private boolean isScopedAsLocal;

  Prefix(long high, long low, int length, Detector[] detectors, long horizon) {
    this.high = high;
    this.low = low;
    this.length = length;
    current = new Summary(high, low);
    current.prefix = this;
    this.detectors = detectors;
    history = new History(History.Resolution.PREFIX, horizon);
  }

  Network network() {
    if (network == null) {
      network = new Network(Network.address(high, low), length);
    }
    return network;
  }

  /**
   * A measure of the prefix's recent traffic: its data segments, samples and requests, halved each
   * minute.
   */
  long weightAt(long second) {
    long halvings = second / HALF_LIFE_SECONDS - weighedAt / HALF_LIFE_SECONDS;
    return (weight >> Math.min(Long.SIZE - 1, halvings)) + current.weight;
  }

  /** How often the prefix was the end near the tap, minus how often it was the far end. */
  long nearness() {
    return nearness + current.nearness;
  }

  /** The latest network RTT in nanoseconds, or 0. */
  long latestPath() {
    return current.latestPath == 0 ? latestPath : current.latestPath;
  }

  /**
   * Whether the prefix's packets take a path that avoids the tap, so that a missing answer proves
   * nothing.
   */
  boolean repliesElsewhere(long second) {
    long start = second - SECONDS_OF_SAME_ROUTE;
    return (current.wasAcknowledgedUnseen || lastAcknowledgedUnseen >= start)
        && !(current.wasSeenSending || lastSeenSending >= start);
  }

  Owner owner(Directory current) {
    // A reload gives a new directory, and comparing two by their content would be slow.
    @SuppressWarnings("ReferenceEquality")
    boolean isNew = current != directory;
    if (isNew) {
      directory = current;
      owner = current.ownerOf(network());
      scopes = List.of();
      row = null;
    }
    return owner;
  }

  List<Scope> scopes(Directory current, boolean isLocal) {
    Owner itsOwner = owner(current);
    if (scopes.isEmpty() || isLocal != isScopedAsLocal) {
      scopes = Scope.around(network(), itsOwner, isLocal);
      isScopedAsLocal = isLocal;
    }
    return scopes;
  }

  Examples examples() {
    if (examples == null) {
      examples = new Examples();
    }
    return examples;
  }

  ScanFilter scans() {
    if (scans == null) {
      scans = new ScanFilter();
    }
    return scans;
  }

  /** Stores the current summary, and has the detectors judge it. */
  void endSecond(long second, long now, List<Counter> stored) {
    weight = weightAt(second);
    weighedAt = second;
    nearness = nearness();
    latestPath = latestPath();
    LegSamples legs = current.legs.isEmpty() ? current.handshakeLegs : current.legs;
    usualLeg = legs.isEmpty() ? usualLeg : (long) (legs.median() * 1e9);
    usualLegSecond = legs.isEmpty() ? usualLegSecond : second;
    lastSeenSending = current.wasSeenSending ? second : lastSeenSending;
    lastAcknowledgedUnseen = current.wasAcknowledgedUnseen ? second : lastAcknowledgedUnseen;
    peers.addAll(current.peers);
    history.add(second, current, stored);
    for (Detector detector : detectors) {
      detector.judge(current, now);
    }
    current.reset(high, low);
    isActive = false;
    if (row != null) {
      row = null;
    }
  }

  Row row(Directory current, boolean isLocal) {
    Owner itsOwner = owner(current);
    if (row == null || row.isLocal != isLocal) {
      Peers copy = new Peers();
      copy.addAll(peers);
      row = new Row(network(), itsOwner, isLocal, history.slices(), copy);
    }
    return row;
  }
}
