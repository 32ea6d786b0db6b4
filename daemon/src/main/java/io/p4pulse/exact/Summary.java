package io.p4pulse.exact;

import io.p4pulse.health.Ends;
import io.p4pulse.health.Health;
import io.p4pulse.measure.reorder.ExactReordering;

/** What is kept across connections. It takes the shards' findings in the order of the packets. */
final class Summary {
  // A history takes some twelve times what a prefix does in a tally, and they get half as much as
  // the flows.
  private static final int HISTORY_SHARE = 24;
  private static final int RARE = Symptoms.SLOW | Symptoms.ASKS | Symptoms.ANSWERS;
  private static final int AGAIN = Symptoms.LATE | Symptoms.REPEAT | Symptoms.IDLE_REPEAT;
  private static final int PLACES = (1 << (Symptoms.ENDED_SHIFT - Symptoms.PLACE_SHIFT)) - 1;

  final Health health;
  final ConnectionLog log = new ConnectionLog();
  final SlowLog slow;
  boolean takesShortCuts = true;

  private final Ends ends;
  private final ExactReordering reordering;
  private final PrefixSums orders;
  private final Cursor[] cursors = new Cursor[Batch.SHARDS];

  /** How far one shard's parcel has been read. */
  private static final class Cursor {
    final int shard;
    Parcel parcel = new Parcel();
    int packet;
    int finding;
    int ended;

    Cursor(int shard) {
      this.shard = shard;
    }

    /** Of the connection at a place in its shard's table. */
    int numberOf(int place) {
      return place / Side.STRIDE * Batch.SHARDS + shard;
    }

    long figure() {
      return parcel.findings[finding++];
    }
  }

  Summary(ExactSettings settings) {
    health =
        new Health(
            settings.prefixes().within(settings.bytes() / HISTORY_SHARE),
            settings.localNetworks(),
            Health.FOREVER);
    slow = new SlowLog(settings);
    ends = new Ends(health);
    ExactReordering totals = new ExactReordering(settings.reordering(), settings.prefixes());
    reordering = totals;
    orders =
        new PrefixSums(
            settings.prefixes(),
            (high, low, counts) -> totals.add(high, low, counts.amount(), counts.events()));
    for (int shard = 0; shard < Batch.SHARDS; shard++) {
      cursors[shard] = new Cursor(shard);
    }
  }

  void take(Batch batch) {
    for (Cursor cursor : cursors) {
      cursor.parcel = batch.parcels[cursor.shard];
      cursor.packet = 0;
      cursor.finding = 0;
      cursor.ended = 0;
      cursor.parcel.orders.forEach(this::add);
    }
    for (int i = 0; i < batch.size; i++) {
      takePacket(cursors[batch.order[i]]);
    }
  }

  void add(Parcel.Order order) {
    orders.add(order.high(), order.low(), order.outOfOrder(), order.packets());
  }

  ExactReordering reordering() {
    orders.flush();
    return reordering;
  }

  private void takePacket(Cursor from) {
    long word = from.figure();
    long time = from.figure();
    int at = from.packet;
    from.packet += Parcel.LENGTH;
    if (word >>> Symptoms.ENDED_SHIFT != 0) {
      takeEnded(from, (int) (word >>> Symptoms.ENDED_SHIFT));
    }
    if ((word & Symptoms.SEGMENT) == 0) {
      takeOther(from.parcel, at, word, time);
      return;
    }
    health.advance(time);
    if (!(takesShortCuts && ends.resume(from.numberOf(placeIn(word)), senderIn(word)))) {
      seekEnds(from, at, word);
    }
    health.onPackets(1, Long.bitCount(word & Symptoms.HAS_DATA));
    if ((word & RARE) != 0) {
      takeRare(from, at, word);
    }
    int fresh = (int) word >> Symptoms.LEGS_SHIFT & 3;
    if (fresh != 0) {
      log.addPath(from.shard, placeIn(word), health.onLegs(1, fresh, from.figure(), from.figure()));
    }
    if ((word & AGAIN) != 0) {
      takeRepeat(from, at, word);
    }
  }

  private void seekEnds(Cursor from, int at, long word) {
    findEnds(from.parcel, at, (word & Symptoms.HAS_DATA) != 0, (word & Symptoms.ASKS) != 0);
    // A reset tells no place.
    if (placeIn(word) != FlowTable.NONE) {
      ends.remember(from.numberOf(placeIn(word)), senderIn(word));
    }
  }

  private void findEnds(Parcel parcel, int at, boolean hasData, boolean asks) {
    long[] words = parcel.packets;
    int source = parcel.sourceAt(at);
    int destination = parcel.destinationAt(at);
    health.setSource(words[source], words[source + 1], hasData);
    health.setDestination(words[destination], words[destination + 1], hasData || asks);
  }

  private void takeEnded(Cursor from, int count) {
    for (int i = 0; i < count; i++) {
      Parcel.Ended ended = from.parcel.ended.get(from.ended++);
      ends.forget(from.numberOf(ended.place()));
      log.add(from.shard, ended);
    }
  }

  private void takeOther(Parcel parcel, int at, long word, long time) {
    long key = FlowKey.mix(parcel.packets[at + Parcel.HASH], parcel.packets[at + Parcel.NUMBERS]);
    if ((word & Symptoms.DNS_QUERY) != 0) {
      health.advance(time);
      findEnds(parcel, at, false, true);
      health.onRequest(1, key, true);
    } else if ((word & Symptoms.DNS_REPLY) != 0) {
      health.onAnswer(key, true);
    }
  }

  private void takeRare(Cursor from, int at, long word) {
    if ((word & Symptoms.ASKS) != 0) {
      health.onRequest(1, from.parcel.packets[at + Parcel.HASH], false);
    } else if ((word & Symptoms.ANSWERS) != 0) {
      health.onAnswer(from.parcel.packets[at + Parcel.HASH], false);
    }
    if ((word & Symptoms.SLOW) != 0) {
      slow.add(from.parcel, at, from.figure());
    }
  }

  private void takeRepeat(Cursor from, int at, long word) {
    boolean wasSentAgain = true;
    if ((word & Symptoms.LATE) != 0) {
      wasSentAgain = health.onLate(1, from.figure(), from.figure(), from.figure());
    } else if ((word & Symptoms.REPEAT) != 0) {
      health.onRepeat(1);
    } else {
      health.onIdleRepeat(1, (int) from.parcel.packets[at + Parcel.PORTS_AND_LENGTH] != 0);
    }
    log.addRepeat(from.shard, placeIn(word), wasSentAgain);
  }

  private static int senderIn(long word) {
    return (int) word >> Symptoms.SENDER_SHIFT & 1;
  }

  private static int placeIn(long word) {
    return (int) (word >>> Symptoms.PLACE_SHIFT) & PLACES;
  }
}
