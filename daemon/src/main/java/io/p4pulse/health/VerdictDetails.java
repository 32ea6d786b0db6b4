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
      new VerdictDetails(
          List.of(
              "A switch's program finds only rises in delay, loss, reordering and unanswered"
                  + " requests. Queues, stalls, MTU problems and the problems of servers and"
                  + " clients need the exact engine."),
          filter -> Document.EMPTY);
}
