package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.function.Function;

/**
 * What a source of packets adds to the verdict.
 *
 * @param notMeasured sentences that say what it could not measure, beyond what the monitor knows
 * @param timeSpent where the time of the selected connections went; empty if it does not know
 */
@Internal
public record VerdictDetails(
    List<String> notMeasured, Function<Filters.Filter, Document> timeSpent) {
  static final VerdictDetails OF_SWITCH =
      of(
          "This program of the switch finds only rises in delay, loss, reordering and unanswered"
              + " requests. Queues, stalls, MTU problems and the problems of servers and clients"
              + " need the exact engine, or the current v1model program.");

  static final VerdictDetails OF_FOLLOWING_SWITCH =
      of(
          "A switch finds queues, stalls, MTU problems, slow servers, resets and closed windows"
              + " only in the connections that it follows, which are a sample when it is busy. It"
              + " does not read ICMP.");

  static final VerdictDetails OF_TOFINO =
      of(
          "A Tofino does not find queues, stalls, MTU problems, slow servers or resets, and it does"
              + " not time a download. It finds refusals, DNS failures and closed windows only in"
              + " IPv4.");

  private static VerdictDetails of(String limit) {
    return new VerdictDetails(List.of(limit), filter -> Document.EMPTY);
  }
}
