package io.p4pulse.measure.link;

import com.google.common.math.Stats;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.snapshot.Document;
import java.util.Locale;
import java.util.Set;

/** A link's delay and loss, from matching every packet of a capture at each of its ends. */
public final class ExactLink {
  public static final String NAME = "link";

  private final int room;
  private final LinkEnd sender;
  private final LinkEnd receiver;
  private final RouteDelays delays;
  private long matches;
  // Of the packets that crossed forwards: when the first and the last left, and the most by which a
  // later one overtook another.
  private long firstDeparture = Long.MAX_VALUE;
  private long lastDeparture = Long.MIN_VALUE;
  private long overtaking;
  // Sent packets that found no room: from before the first that crossed or after the last arrival,
  // and from in between.
  private long uncoveredForRoom;
  private long undecided;

  /** Has room for so many waiting packets at each end, and as many routes. */
  public ExactLink(CopySettings copies, int room) {
    this.room = room;
    long window = copies.enabled() ? copies.window().toNanos() : -1;
    sender = new LinkEnd(window);
    receiver = new LinkEnd(window);
    delays = new RouteDelays(room);
  }

  /** Give the packets of both ends merged by time, and the sent one first among equals. */
  public void onSent(Passage departure) {
    if (!sender.observe(departure)) {
      return;
    }
    Passage arrival = receiver.take(departure.id());
    if (arrival != null) {
      match(departure, arrival);
      return;
    }
    sender.await(departure);
    if (sender.waiting().size() > room) {
      long nanos = sender.giveUpOldest().nanos();
      if (nanos < firstDeparture) {
        uncoveredForRoom++;
      } else {
        undecided++;
      }
    }
  }

  public void onReceived(Passage arrival) {
    if (!receiver.observe(arrival)) {
      return;
    }
    Passage departure = sender.take(arrival.id());
    if (departure != null) {
      match(departure, arrival);
      return;
    }
    receiver.await(arrival);
    if (receiver.waiting().size() > room) {
      receiver.giveUpOldest();
    }
  }

  /**
   * For a sent packet, once the receiver has none left. One that cannot have arrived needs no room.
   */
  public void onSentAfterTheLastArrival(Passage departure) {
    if (departure.nanos() <= receiver.last || sender.waiting().size() < room) {
      onSent(departure);
    } else {
      uncoveredForRoom++;
    }
  }

  /** Figures that cannot be trusted are left out, and {@code problem} says why. */
  public Document describe() {
    Set<Long> far = delays.farHosts();
    Stats forward = delays.forward(far);
    Document counts =
        Document.EMPTY
            .with("samples", forward.count())
            .with("returning_packets", matches - forward.count())
            .with("only_at_receiver", receiver.packets - matches)
            .with("copies", sender.copies + receiver.copies);
    if (forward.count() == 0) {
      boolean overlap = sender.first <= receiver.last && receiver.first <= sender.last;
      return counts.with(
          "problem",
          "the two captures share no packets"
              + (overlap
                  ? "; does something between them translate addresses, or cut segments anew?"
                  : ", and their times do not overlap"));
    }
    if (forward.min() < 0) {
      return counts.with(
          "problem",
          String.format(
              Locale.ROOT,
              "clock problem: packets arrive up to %.9f s before they were sent; the receiver's"
                  + " clock is behind, or the captures are swapped",
              -forward.min() / 1e9));
    }
    return Document.EMPTY
        .with("delay_mean_seconds", forward.mean() / 1e9)
        .with("delay_stddev_seconds", forward.populationStandardDeviation() / 1e9)
        .with("delay_min_seconds", forward.min() / 1e9)
        .with("delay_max_seconds", forward.max() / 1e9)
        .withAll(loss(forward, far))
        .withAll(counts);
  }

  // A packet is lost only if the receiver's capture would surely have held it: by the range of the
  // delays, or because packets that left well before and after it are there.
  private Document loss(Stats forward, Set<Long> far) {
    if (undecided > 0) {
      return Document.EMPTY.with(
          "problem",
          "loss is unknown: more than " + room + " sent packets are missing at the receiver");
    }
    long from = Math.min(receiver.first - (long) forward.min(), firstDeparture + overtaking);
    long to = Math.max(receiver.last - (long) forward.max(), lastDeparture - overtaking);
    long lost = 0;
    long uncovered = uncoveredForRoom;
    for (Passage departure : sender.waiting()) {
      if (!far.contains(departure.route().source())) {
        boolean isCovered = departure.nanos() >= from && departure.nanos() <= to;
        lost += isCovered ? 1 : 0;
        uncovered += isCovered ? 0 : 1;
      }
    }
    return Document.EMPTY.with("lost_packets", lost).with("uncovered_packets", uncovered);
  }

  private void match(Passage departure, Passage arrival) {
    matches++;
    long delay = arrival.nanos() - departure.nanos();
    delays.add(departure.route(), delay);
    if (delay >= 0) {
      firstDeparture = Math.min(firstDeparture, departure.nanos());
      lastDeparture = Math.max(lastDeparture, departure.nanos());
      overtaking = Math.max(overtaking, lastDeparture - departure.nanos());
    }
  }
}
