package io.p4pulse.analysis;

import io.p4pulse.config.Config;
import io.p4pulse.measure.reorder.ExactReordering;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;

/** Samples of reordering in an analysis, to be held against the exact count. */
final class Recall {
  private record Trial(String sizeFrom, ReorderingMeasurement measurement) {}

  private final List<Trial> trials = new ArrayList<>();

  /** Each size is tried as an array, as a heavy-hitter table, and as half of each. */
  Recall(Analysis analysis, Config config, boolean judgesConfig, List<Integer> sizes)
      throws SwitchException {
    ReorderingSettings settings = config.reordering();
    if (judgesConfig && settings.enabled()) {
      trials.add(new Trial("config", analysis.reordering()));
    }
    for (int size : sizes) {
      for (int heavy : List.of(0, size, size / 2)) {
        trials.add(
            new Trial(
                "--recall", analysis.addTrial(config, settings.withMemory(size - heavy, heavy))));
      }
    }
  }

  /** Call it once the analysis has finished. Returns a verdict on each sample. */
  List<Document> against(ExactReordering truth) {
    return trials.stream()
        .map(trial -> truth.judge(trial.measurement()).with("size_from", trial.sizeFrom()))
        .toList();
  }
}
