package io.p4pulse.health;

import io.p4pulse.measure.Network;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All that is known of one prefix. */
final class Prefix {
  // Lateness does not always tell the two apart.
  private static final double MISTAKEN = 0.2;
  private static final long HALF_LIFE_SECONDS = 60;

  /** What readers get. It never changes. */
  record Row(Network network, boolean isLocal, List<Slice> slices, Peers peers) {}

  final long high;
  final long low;
  final History history;
  final Tally tally;
  final ShareWatch lossTowards = new ShareWatch(ShareWatch.Test.LOSS_TOWARDS);
  final ShareWatch lossFrom = new ShareWatch(ShareWatch.Test.LOSS_FROM);
  final ShareWatch reordering = new ShareWatch(ShareWatch.Test.REORDERING);
  final ShareWatch unanswered = new ShareWatch(ShareWatch.Test.UNANSWERED);
  final RiseWatch rise = new RiseWatch();
  final Peers peers = new Peers();

  /** In its bucket of the table. */
  @Nullable Prefix next;

  // Of the second at hand, and not yet in its tally or its watches. So a packet needs no other
  // object.
  long packets;
  long segments;
  long sent;
  long received;

  /** Its data, samples and requests, halved each minute. */
  long weight;

  /** The latest second in which it had traffic. */
  long second = -1;

  /** Its latest round trip in nanoseconds, or 0. */
  long path;

  /** How often it was the end near the tap, less how often it was the far one. */
  long nearness;

  /** Whether it is in the local networks of the config. */
  boolean isListed;

  boolean isTroubled;
  boolean isEvicted;

  private final int length;
  private @Nullable Network network;
  private @Nullable Row row;

  Prefix(long high, long low, int length, long horizon) {
    this.high = high;
    this.low = low;
    this.length = length;
    history = new History(History.Grain.PREFIX, horizon);
    tally = history.open;
  }

  Network network() {
    if (network == null) {
      network = new Network(Network.address(high, low), length);
    }
    return network;
  }

  /** Of the 128 bits in which IPv4 is mapped. The two families have none in common. */
  int bitsInCommonWith(Prefix other) {
    if (isIpv4() != other.isIpv4()) {
      return Peers.COUNTED_ONCE;
    }
    return high != other.high
        ? Long.numberOfLeadingZeros(high ^ other.high)
        : Long.SIZE + Long.numberOfLeadingZeros(low ^ other.low);
  }

  private boolean isIpv4() {
    return high == 0 && low >>> 32 == 0xffff;
  }

  /** Private, unique local or link-local. */
  boolean isPrivate() {
    return high == 0
        ? low >>> 24 == 0xffff0a || low >>> 20 == 0xffffac1 || low >>> 16 == 0xffffc0a8L
        : high >>> 57 == 0x7e || high >>> 54 == 0x3fa;
  }

  void moveTo(long now) {
    settle();
    weight = weightAt(now);
    second = now;
    history.moveTo(now);
  }

  long weightAt(long now) {
    return weight >> Math.min(Long.SIZE - 1, now / HALF_LIFE_SECONDS - second / HALF_LIFE_SECONDS);
  }

  void judge(long now) {
    settle();
    long late = lossFrom.events;
    lossTowards.judge(now, 0);
    lossFrom.judge(now, MISTAKEN * reordering.events);
    reordering.judge(now, MISTAKEN * late);
    unanswered.judge(now, 0);
    rise.judge(now);
    row = null;
  }

  boolean hasOpenWatch() {
    return lossTowards.isOpen
        || lossFrom.isOpen
        || reordering.isOpen
        || unanswered.isOpen
        || rise.isOpen;
  }

  List<Watch> watches(Finding.Kind kind) {
    return switch (kind) {
      case DELAY_RISE -> List.of(rise);
      case LOSS -> List.of(lossTowards, lossFrom);
      case REORDERING -> List.of(reordering);
      case UNANSWERED -> List.of(unanswered);
    };
  }

  Row row(long now, boolean isLocal) {
    settle();
    if (row == null || second == now || row.isLocal != isLocal) {
      row = new Row(network(), isLocal, history.slices(), peers.copy());
    }
    return row;
  }

  private void settle() {
    tally.packets += packets;
    tally.segments += segments;
    lossFrom.trials += sent;
    reordering.trials += sent;
    lossTowards.trials += received;
    packets = 0;
    segments = 0;
    sent = 0;
    received = 0;
  }
}
