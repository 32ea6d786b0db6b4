package io.p4pulse.analysis;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.export.Json;
import io.p4pulse.export.ListTables;
import io.p4pulse.export.TextReport;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What {@code analyze} found.
 *
 * @param damage what cut a capture short; the rest covers the packets before it
 */
public record AnalysisResult(
    List<Report> reports,
    List<Document> recall,
    List<String> warnings,
    @Nullable CaptureException damage) {
  /** The same with its lists cut down; see {@link Report#select}. */
  public AnalysisResult select(int rows, @Nullable String prefix) {
    return new AnalysisResult(
        reports.stream().map(report -> report.select(rows, prefix)).toList(),
        recall,
        warnings,
        damage);
  }

  public String text() {
    return TextReport.format(reports) + ListTables.recall(recall);
  }

  public String json() {
    Document all = Document.EMPTY;
    for (Report report : reports) {
      all = all.with(report.name(), report.document());
    }
    return Json.format(
        all.with("recall", recall.isEmpty() ? null : recall)
            .with("warnings", warnings)
            .with("error", damage == null ? null : damage.getMessage()));
  }
}
