package io.p4pulse.analysis;

import static java.util.Objects.requireNonNull;

import io.p4pulse.config.Config;
import io.p4pulse.measure.reorder.ExactReordering;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Measures recall: how many of the reordered prefixes a switch's sampling finds, compared with the
 * exact count.
 */
final class Recall {
  private static final int TENTHS = 10;

  /** One memory size. Its result is the best result of the layouts that were tried. */
  private record Trial(String sizeFrom, List<ReorderingMeasurement> measurements) {}

  private final List<Trial> trials = new ArrayList<>();

  /**
   * Tries each size in three ways: all as the sampling array, all as the heavy-hitter table, and
   * split between the two in steps of a tenth.
   */
  Recall(Analysis analysis, Config config, boolean includesConfig, List<Integer> sizes)
      throws SwitchException {
    ReorderingSettings settings = config.reordering();
    if (includesConfig && settings.enabled()) {
      trials.add(new Trial("config", List.of(analysis.reordering())));
    }
    for (int size : sizes) {
      int[] splits =
          IntStream.range(1, TENTHS)
              .map(tenths -> Math.max(1, size * tenths / TENTHS))
              .distinct()
              .toArray();
      for (int[] choices : List.of(new int[] {0}, new int[] {size}, splits)) {
        List<ReorderingMeasurement> tried = new ArrayList<>();
        for (int heavyHitterSlots : choices) {
          tried.add(
              analysis.addTrial(
                  config, settings.withMemory(size - heavyHitterSlots, heavyHitterSlots)));
        }
        trials.add(new Trial("--recall", tried));
      }
    }
  }

  /** Returns the result of each trial. Call this after the analysis has finished. */
  List<Document> against(ExactReordering truth) {
    Comparator<Document> byQuality =
        Comparator.comparingInt((Document verdict) -> number(verdict, "found"))
            .thenComparingInt(verdict -> -number(verdict, "false_positives"));
    return trials.stream()
        .map(
            trial ->
                trial.measurements().stream()
                    .map(truth::judge)
                    .max(byQuality)
                    .orElseThrow()
                    .with("size_from", trial.sizeFrom()))
        .toList();
  }

  private static int number(Document verdict, String field) {
    return ((Number) requireNonNull(verdict.fields().get(field))).intValue();
  }
}
