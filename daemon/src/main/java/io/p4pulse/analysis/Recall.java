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

/** Compares a switch's samples of reordering with the exact count. */
final class Recall {
  private static final int TENTHS = 10;

  /** One size of memory. It is judged by the best of the layouts that were tried. */
  private record Trial(String sizeFrom, List<ReorderingMeasurement> measurements) {}

  private final List<Trial> trials = new ArrayList<>();

  /** Each size is tried as an array, as a heavy-hitter table, and split between them by tenths. */
  Recall(Analysis analysis, Config config, boolean judgesConfig, List<Integer> sizes)
      throws SwitchException {
    ReorderingSettings settings = config.reordering();
    if (judgesConfig && settings.enabled()) {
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
        for (int heavy : choices) {
          tried.add(analysis.addTrial(config, settings.withMemory(size - heavy, heavy)));
        }
        trials.add(new Trial("--recall", tried));
      }
    }
  }

  /** Call it once the analysis has finished. Returns a verdict on each sample. */
  List<Document> against(ExactReordering truth) {
    Comparator<Document> merit =
        Comparator.comparingInt((Document verdict) -> number(verdict, "found"))
            .thenComparingInt(verdict -> -number(verdict, "false_positives"));
    return trials.stream()
        .map(
            trial ->
                trial.measurements().stream()
                    .map(truth::judge)
                    .max(merit)
                    .orElseThrow()
                    .with("size_from", trial.sizeFrom()))
        .toList();
  }

  private static int number(Document verdict, String field) {
    return ((Number) requireNonNull(verdict.fields().get(field))).intValue();
  }
}
