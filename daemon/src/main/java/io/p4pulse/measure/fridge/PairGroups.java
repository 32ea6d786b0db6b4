package io.p4pulse.measure.fridge;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.group.GroupHistograms;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Series;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The delays of one pair type, split by group. */
final class PairGroups {
  private final Pair pair;
  private final GroupHistograms histograms;

  /** Creates the histograms, which are disabled if there are no groups. */
  PairGroups(Pair pair, List<Fridge> fridges, List<Group> groups) {
    this.pair = pair;
    int slots = fridges.stream().mapToInt(Fridge::slots).sum();
    histograms =
        new GroupHistograms(
            pair.key(),
            groups,
            pair == Pair.FLOW_DURATION
                ? List.of(
                    new RegisterNeed(
                        "delay.connection_groups", slots, "delay.flow_duration.fridges"))
                : List.of());
  }

  List<RegisterNeed> needs() {
    return histograms.needs();
  }

  List<Kept> kept() {
    return histograms.kept();
  }

  void attach(Switch target, Rule fridgeSettings) throws SwitchException {
    histograms.attach(target, fridgeSettings, () -> {});
  }

  void poll(Switch target) throws SwitchException {
    histograms.poll(target);
  }

  void add(int bin, double pairs) {
    histograms.add(bin, pairs);
  }

  /**
   * Describes each group, or returns null if the pair type is not split by group. The samples in a
   * bin are assumed to have similar weights in all groups.
   */
  @Nullable List<Document> describe(Distribution all, double[] allSquares, double scale) {
    List<Document> documents = new ArrayList<>();
    for (int row : histograms.displayOrder()) {
      Distribution own = histograms.distribution(row);
      double[] squares = new double[Bins.COUNT];
      Arrays.setAll(
          squares,
          bin -> own.weight(bin) * (all.weight(bin) > 0 ? allSquares[bin] / all.weight(bin) : 1));
      Distribution estimate = own.withSquares(squares);
      documents.add(
          Document.EMPTY
              .with("name", histograms.nameOf(row))
              .withAll(SquaredWeights.pairs(estimate, squares, scale))
              .withAll(estimate.summary())
              .withAll(estimate.histogram()));
    }
    return documents.isEmpty() ? null : documents;
  }

  List<Series> series() {
    return Arrays.stream(histograms.displayOrder())
        .mapToObj(
            row ->
                DelayMetrics.groupSeries(
                    pair, histograms.nameOf(row), Series.UNCOUNTED, histograms.distribution(row)))
        .toList();
  }
}
