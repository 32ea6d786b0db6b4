package io.p4pulse.health;

import io.p4pulse.measure.AddressSet;
import io.p4pulse.measure.Network;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides which prefixes are on the local side of the tap, and uses that to complete the RTT of a
 * connection of which only one leg is known. A prefix is null here if the table had no room for it.
 */
final class LocalSide {
  // The RTT that is assumed if none is known. A segment that fills a hole more than half of this
  // late counts as a retransmission.
  private static final long ASSUMED_PATH = Duration.ofMillis(6).toNanos();
  private static final long SHORTEST_FAR_LEG = Duration.ofMillis(1).toNanos();

  private static final long MAX_SECONDS_OF_USUAL_LEG = 10;

  private @Nullable AddressSet networks;

  /** Sets the local networks. If there are none, the local side is inferred from the legs. */
  void setNetworks(List<Network> localNetworks) {
    networks = localNetworks.isEmpty() ? null : new AddressSet(localNetworks);
  }

  boolean isInferred() {
    return networks == null;
  }

  /**
   * Call this when the prefix has traffic, so that a reload of the local networks takes effect for
   * it.
   */
  void update(Prefix prefix) {
    // A local network may be smaller than a prefix, as a single host is.
    prefix.isListedAsLocal =
        networks != null && networks.overlaps(prefix.high, prefix.low, prefix.length);
  }

  boolean isLocal(@Nullable Prefix prefix) {
    return prefix != null && (isInferred() ? prefix.nearness() > 0 : prefix.isListedAsLocal);
  }

  /** The RTT to assume for a connection of this sender. */
  long assumedPath(@Nullable Prefix sender) {
    return sender != null && sender.latestPath() != 0 && !isLocal(sender)
        ? sender.latestPath()
        : ASSUMED_PATH;
  }

  /**
   * What to add to the leg to one end to get the whole path: the other leg, or else the usual leg
   * of the other end's prefix, or else nothing if that end is beside the tap.
   */
  long restOfPath(
      @Nullable Prefix end, long leg, @Nullable Prefix other, long otherLeg, long second) {
    long rest =
        otherLeg != 0 || other == null || other == end ? otherLeg : usualLeg(other, leg, second);
    return rest != 0 || isWholePath(end, leg, other) ? rest : Recorder.UNKNOWN;
  }

  // An old leg is used only if it is a small part of the path. Otherwise the result would be a
  // stale RTT that looks like a new sample.
  private static long usualLeg(Prefix prefix, long newLeg, long second) {
    return second - prefix.usualLegSecond <= MAX_SECONDS_OF_USUAL_LEG
            || Recorder.NEAR_RATIO * prefix.usualLeg < newLeg
        ? prefix.usualLeg
        : 0;
  }

  private boolean isWholePath(@Nullable Prefix end, long leg, @Nullable Prefix other) {
    if (!isInferred() || isLocal(end) || isLocal(other)) {
      return isLocal(other) && !isLocal(end);
    }
    return leg >= SHORTEST_FAR_LEG
        && (other == null || other.nearness() == 0)
        && !(isPrivate(end) && !isPrivate(other));
  }

  // Private, unique local or link-local.
  private static boolean isPrivate(@Nullable Prefix prefix) {
    if (prefix == null) {
      return false;
    }
    long low = prefix.low;
    return prefix.high == 0
        ? low >>> 24 == 0xffff0a || low >>> 20 == 0xffffac1 || low >>> 16 == 0xffffc0a8L
        : prefix.high >>> 57 == 0x7e || prefix.high >>> 54 == 0x3fa;
  }
}
