package io.p4pulse.exact;

import io.p4pulse.health.SecondSummaries;
import io.p4pulse.health.Summary;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.reorder.ExactReordering;
import io.p4pulse.snapshot.Event;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tallies the counts of the {@link OrderAnalyzer} by prefix. */
final class ReorderingTally {
  private final WindowClock clock;
  private final PrefixSums sums = new PrefixSums(this::tally);
  private PrefixSettings prefixes;
  private ExactReordering totals;
  private @Nullable Consumer<Event> sink;

  ReorderingTally(ExactSettings settings, WindowClock clock) {
    this.clock = clock;
    prefixes = settings.prefixes();
    totals = new ExactReordering(settings.reordering(), prefixes, clock);
  }

  void configure(ExactSettings settings) {
    ExactReordering next = new ExactReordering(settings.reordering(), settings.prefixes(), clock);
    next.takeOver(totals());
    prefixes = settings.prefixes();
    totals = next;
  }

  /** The sink gets the counts of each prefix that has had segments out of order. */
  void reportTo(Consumer<Event> given) {
    sink = given;
  }

  void add(SecondSummaries summaries) {
    for (Summary summary : summaries.byPrefix()) {
      long compared = summary.get(OrderAnalyzer.COMPARED);
      if (compared != 0) {
        sums.add(summary.high(), summary.low(), summary.get(OrderAnalyzer.OUT_OF_ORDER), compared);
      }
    }
  }

  ExactReordering totals() {
    sums.flush();
    return totals;
  }

  private void tally(long high, long low, Counts counts) {
    totals.add(high, low, counts.amount(), counts.events());
    if (sink != null && counts.events() > 0) {
      Network prefix = prefixes.prefixOf(Network.address(high, low));
      sink.accept(ExactReordering.prefixReport(prefix, counts.amount(), counts.events()));
    }
  }
}
