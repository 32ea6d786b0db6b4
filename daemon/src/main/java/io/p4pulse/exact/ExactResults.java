package io.p4pulse.exact;

import io.p4pulse.health.MonitorReports;
import io.p4pulse.measure.reorder.ExactReordering;
import io.p4pulse.snapshot.Report;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What the engine found in a whole capture, in the forms that a switch's measurements have. */
public final class ExactResults {
  private final ExactEngine engine;
  private final EngineReports reports;

  ExactResults(ExactEngine engine) {
    this.engine = engine;
    reports = new EngineReports(engine);
  }

  public List<Report> reports() {
    Aggregator aggregator = engine.aggregator;
    ConnectionLog connections = aggregator.endedConnections.with(engine.liveConnections());
    List<Report> all =
        new ArrayList<>(
            reports.lists(
                new MonitorReports(aggregator.monitor)
                    .ofWholeCapture(reports.verdictDetails(connections)),
                connections));
    all.add(reports.health(connections));
    EngineReports.MEASUREMENTS.forEach(name -> all.add(reports.of(name, true)));
    return all;
  }

  public ExactReordering reordering() {
    return engine.aggregator.reordering.totals();
  }

  public Report reorderingReport() {
    return reports.reordering();
  }

  /** Warnings about limits that made the results inexact. */
  public List<String> warnings() {
    return Stream.concat(reports.warnings().stream(), reports.warningsOfPrefixes().stream())
        .toList();
  }
}
