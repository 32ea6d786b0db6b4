package io.p4pulse.analysis;

import io.p4pulse.config.Config;
import io.p4pulse.measure.reorder.ExactReordering;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.softswitch.pipeline.ExactFlows;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;

/** The exact count of reordering in an analysis, and the samples that are held against it. */
final class ExactCount {
  private static final int MAX_FLOWS = ExactFlows.flowsWithin(SpareHeap.THIRD);

  private record Trial(String sizeFrom, ReorderingMeasurement measurement) {}

  private final ExactReordering truth;
  private final ExactFlows flows;
  private final List<Trial> trials = new ArrayList<>();

  /** Each size is tried as an array, as a heavy-hitter table, and as half of each. */
  ExactCount(Analysis analysis, Config config, List<Integer> sizes) throws SwitchException {
    ReorderingSettings settings = config.reordering();
    truth = new ExactReordering(settings, config.prefixes().within(SpareHeap.THIRD));
    flows =
        new ExactFlows(
            settings.definition(),
            settings.isRemoteOnly(config.localNetworks()),
            MAX_FLOWS,
            truth::add);
    analysis.pipeline().share(flows);
    if (settings.enabled()) {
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
  List<Document> finish() {
    flows.flush();
    return trials.stream()
        .map(trial -> truth.judge(trial.measurement()).with("size_from", trial.sizeFrom()))
        .toList();
  }

  List<Report> inPlaceOfTheSample(List<Report> reports) {
    Report exact = truth.report(flows.forgotten());
    return reports.stream()
        .map(report -> report.name().equals(exact.name()) ? exact : report)
        .toList();
  }

  List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (flows.forgotten() > 0) {
      warnings.add(
          "the count of reordering is not exact: past "
              + MAX_FLOWS
              + " flows it starts afresh, which may hide one out-of-order packet in each");
    }
    if (truth.hasLostPrefixes()) {
      warnings.add(
          "the count of reordering is not exact: there are too many prefixes, and light ones were"
              + " dropped");
    }
    return warnings;
  }
}
