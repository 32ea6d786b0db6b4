package io.p4pulse.analysis;

import io.p4pulse.Internal;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.config.Engine;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.export.HtmlReport;
import io.p4pulse.export.Json;
import io.p4pulse.export.ListTables;
import io.p4pulse.export.TextReport;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Ranking;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.snapshot.View;
import java.io.Writer;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The results of {@code analyze}, which can be formatted as text, JSON or HTML.
 *
 * @param damage the error that ended a capture early, if any; the results cover the packets before
 *     it
 * @param engine the engine that ran, {@code exact} or {@code switch}; null if it is unknown
 */
public record AnalysisResult(
    List<Report> reports,
    List<Document> recall,
    List<String> warnings,
    @Nullable CaptureException damage,
    @Nullable String engine) {
  private static final int MAX_HTML_ROWS = 200;

  public AnalysisResult(
      List<Report> reports,
      List<Document> recall,
      List<String> warnings,
      @Nullable CaptureException damage) {
    this(reports, recall, warnings, damage, null);
  }

  public String text(Selection selection) {
    return TextReport.format(
            reports.stream().map(report -> report.select(selection)).toList(), selection.subject())
        + ListTables.recall(recall)
        + engineText();
  }

  public String json(Selection selection) {
    return Json.format(describe(selection));
  }

  /** Writes the same text as {@link #json}, without holding all of it in memory. */
  @Internal
  public void printJson(Selection selection, Writer out) {
    Json.print(describe(selection), out);
  }

  /**
   * Returns the HTML report. It contains the worst rows for each sortable column, so that the
   * reader can sort its tables by any of them.
   */
  public String html(String title, Selection selection) {
    Document all =
        describe(selection)
            .with("title", title)
            .with("prefix", selection.subject())
            .with("sort", selection.sortField());
    for (String name : List.of("prefixes", "servers", "connections")) {
      List<Document> rows = all.list(name);
      Set<Document> kept = new LinkedHashSet<>();
      Stream.concat(Stream.of(Selection.Sort.RTT.field()), ExactEngine.columns().stream())
          .forEach(
              field ->
                  Ranking.highestFirst(rows, field).stream()
                      .limit(MAX_HTML_ROWS)
                      .forEach(kept::add));
      all = rows.isEmpty() ? all : all.with(name, List.copyOf(kept));
    }
    List<Document> series =
        reports.stream()
            .flatMap(report -> report.series().stream())
            .filter(each -> !each.labels().containsKey("group"))
            .map(
                each ->
                    Document.EMPTY
                        .with("name", each.title())
                        .with("count", each.distribution().count())
                        .withAll(each.distribution().summary())
                        .withAll(each.distribution().histogram()))
            .toList();
    return HtmlReport.format(
        all.with("recent_delays", Document.EMPTY.with("series", series))
            .with("histories", histories(all)));
  }

  private String engineText() {
    if (engine == null) {
      return "";
    }
    return engine.equals(Engine.EXACT.key())
        ? "\nEngine: exact. It followed every connection.\n"
        : "\n"
            + "Engine: switch. It sampled the traffic as a switch would; --engine exact follows"
            + " every connection.\n";
  }

  private Document histories(Document all) {
    Document.Builder histories = Document.builder();
    for (Report report : reports) {
      if (report.name().equals("history")) {
        Stream.of("incidents", "findings", "prefixes")
            .flatMap(
                list ->
                    all.list(list).stream()
                        .limit(list.equals("prefixes") ? Long.MAX_VALUE : MAX_HTML_ROWS))
            .flatMap(AnalysisResult::subjectsOf)
            .distinct()
            .forEach(
                subject ->
                    histories.with(subject.getKey(), report.select(subject.getValue()).document()));
      }
    }
    return histories.build();
  }

  // The selections that a reader can open from a row: its prefix, name and autonomous system.
  private static Stream<Map.Entry<String, Selection>> subjectsOf(Document row) {
    Map<String, Object> fields = row.fields();
    Stream<String> owners =
        Stream.concat(
            Stream.ofNullable(fields.get("name")).map(Object::toString),
            Stream.ofNullable(fields.get("asn")).map(number -> "AS" + number));
    return Stream.concat(
        Stream.ofNullable(fields.get("prefix"))
            .map(Object::toString)
            .map(prefix -> Map.entry(prefix, Selection.ALL.narrowedTo(prefix))),
        owners.map(owner -> Map.entry(owner, Selection.ALL.ownedBy(owner))));
  }

  private Document describe(Selection selection) {
    Document all = Document.EMPTY.with("engine", engine);
    for (Report report : reports) {
      all = all.with(report.name(), report.body(selection));
    }
    List<String> notNarrowed =
        reports.stream()
            .filter(report -> !(report.listing() instanceof View))
            .map(Report::name)
            .toList();
    return all.with("not_narrowed", selection.subject() == null ? null : notNarrowed)
        .with("recall", recall.isEmpty() ? null : recall)
        .with("warnings", warnings)
        .with("error", damage == null ? null : damage.getMessage());
  }
}
