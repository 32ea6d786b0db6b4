package io.p4pulse.measure.link;

import com.google.common.math.Stats;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.snapshot.Document;
import java.util.Locale;
import java.util.Set;

/**
 * Measures the delay and loss of a link exactly, by matching the packets of two captures, one from
 * each end.
 */
public final class ExactLink {
  public static final String NAME = "link";

  private final int room;
  private final LinkEnd sender;
  private final LinkEnd receiver;
  private final RouteDelays delays;
  private long matches;
  // For the matched packets in the forward direction: when the first and the last were sent, and
  // the longest time by which a packet was overtaken by one that was sent later.
  private long firstDeparture = Long.MAX_VALUE;
  private long lastDeparture = Long.MIN_VALUE;
  private long maxOvertakingNanos;
  // Sent packets that were discarded because too many were waiting for a match. Those sent before
  // the first matched packet or after the last arrival are not covered by the receiver's capture.
  // For those in between, it is unknown whether they were lost.
  private long discardedUncovered;
  private long discardedUndecided;

  /**
   * The parameter {@code room} limits both the unmatched packets that are kept for each end, and
   * the number of routes.
   */
  public ExactLink(CopySettings copies, int room) {
    this.room = room;
    long window = copies.enabled() ? copies.window().toNanos() : -1;
    sender = new LinkEnd(window);
    receiver = new LinkEnd(window);
    delays = new RouteDelays(room);
  }

  /**
   * Records a packet at the sender. Pass the packets of both ends in time order, and the sent
   * packet first when two times are equal.
   */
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
      long nanos = sender.removeOldest().nanos();
      if (nanos < firstDeparture) {
        discardedUncovered++;
      } else {
        discardedUndecided++;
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
      receiver.removeOldest();
    }
  }

  /**
   * Records a packet at the sender after the receiver's capture has been read to its end. A packet
   * that was sent too late to be in that capture is only counted if the table is full.
   */
  public void onSentAfterTheLastArrival(Passage departure) {
    if (departure.nanos() <= receiver.last || sender.waiting().size() < room) {
      onSent(departure);
    } else {
      discardedUncovered++;
    }
  }

  /**
   * Returns the results. Figures that cannot be trusted are left out, and the field {@code problem}
   * says why.
   */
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
                  ? "; does a device between them translate addresses (NAT), or resegment TCP data?"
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

  // A packet counts as lost only if the receiver's capture would certainly have contained it. That
  // follows either from the range of the delays, or from the arrival of packets that were sent well
  // before and after it.
  private Document loss(Stats forward, Set<Long> far) {
    if (discardedUndecided > 0) {
      return Document.EMPTY.with(
          "problem",
          "loss is unknown: more than " + room + " sent packets are missing at the receiver");
    }
    long from =
        Math.min(receiver.first - (long) forward.min(), firstDeparture + maxOvertakingNanos);
    long to = Math.max(receiver.last - (long) forward.max(), lastDeparture - maxOvertakingNanos);
    long lost = 0;
    long uncovered = discardedUncovered;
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
      maxOvertakingNanos = Math.max(maxOvertakingNanos, lastDeparture - departure.nanos());
    }
  }
}
