package io.p4pulse.analysis;

import io.p4pulse.assembly.Catalogue;
import io.p4pulse.assembly.Tofino;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.config.Config;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code analyze} is asked to do.
 *
 * @param config null to measure as exactly as possible
 * @param receiver the capture at the far end of a link, if any
 * @param isExact whether reordering is counted exactly even under a config
 * @param recallSizes the memories whose samples of reordering are held against the exact count
 */
public record CaptureAnalysis(
    String capture,
    @Nullable Config config,
    @Nullable String receiver,
    boolean isExact,
    List<Integer> recallSizes) {
  /** The progress is told the bytes read so far. */
  public AnalysisResult run(LongConsumer progress) throws CaptureException, SwitchException {
    Config settings = config == null ? Catalogue.hostConfig() : config;
    boolean showsExact = isExact || config == null;
    List<String> warnings = new ArrayList<>(Tofino.warnings(settings));
    try (CaptureReader reader = CaptureReader.open(capture);
        LinkAnalysis link =
            receiver == null ? null : new LinkAnalysis(receiver, settings.copies())) {
      Analysis analysis = new Analysis(config);
      ExactCount truth =
          showsExact || !recallSizes.isEmpty()
              ? new ExactCount(analysis, settings, recallSizes)
              : null;
      CaptureException damage = null;
      try {
        analysis.read(
            reader,
            link == null ? frame -> {} : link::onSent,
            () -> progress.accept(reader.bytesRead()));
      } catch (CaptureException e) {
        if (!e.followsUsablePackets()) {
          throw e;
        }
        damage = e;
      }
      List<Report> reports = analysis.finish();
      List<Document> recall = List.of();
      warnings.addAll(reader.warnings());
      if (truth != null) {
        recall = truth.finish();
        warnings.addAll(truth.warnings());
        reports = showsExact ? truth.inPlaceOfTheSample(reports) : reports;
      }
      if (link != null) {
        reports = Stream.concat(reports.stream(), Stream.of(link.finish())).toList();
        warnings.addAll(link.warnings());
        damage = damage != null ? damage : link.damage();
      }
      warnings.addAll(CaptureWarnings.on(reports));
      return new AnalysisResult(reports, recall, warnings, damage);
    }
  }
}
