package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Presents the TNA histogram.p4 in its v1model form. */
final class HistogramViews {
  /** The agent's weights have 16 fraction bits, and the chip's have 8. */
  static final int WEIGHT_SHIFT = 8;

  // The maximum delay in ticks, which is 137 s. Every measurement rejects a longer delay as
  // implausible.
  private static final long MAX_DELAY = (1L << 29) - 1;

  private HistogramViews() {}

  static void addTo(Views views, String owner, String control) {
    Chip chip = views.chip();
    String name = owner + ".histogram.";
    String bins = control + ".histogram.bins";
    String weights = control + ".histogram.weights";
    String extremes = control + ".histogram.extremes";
    views.writeOnlyTable(name + "bins", bins, rules -> new Writes().table(bins, asPrefixes(rules)));
    views.add(
        name + "weights",
        new Views.Register(
            () -> chip.size(weights), () -> weights(chip, weights), List.of(weights)));
    views.register(name + "extremes", 2, () -> extremes(chip.read(extremes, 1)), extremes);
  }

  private static List<Rule> asPrefixes(Collection<Rule> bins) {
    List<Rule> rules = new ArrayList<>();
    for (Rule bin : bins) {
      Match.Range range = (Match.Range) bin.key().get(0);
      long high = Math.min(range.high().longValue(), MAX_DELAY);
      rules.addAll(Prefixes.rules(range.low().longValue(), high, bin.action(), bin.parameters()));
    }
    return rules;
  }

  private static Cells weights(Chip chip, String register) throws SwitchException {
    int size = chip.size(register);
    Words words = chip.read(register, size);
    return Views.cells(size, bin -> words.wideOfAll(bin) << WEIGHT_SHIFT);
  }

  private static Cells extremes(Words words) {
    return new Cells(new long[] {words.maxOfAll(0, 0), words.maxOfAll(0, 1)}, Integer.SIZE);
  }
}
