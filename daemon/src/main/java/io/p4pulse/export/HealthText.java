package io.p4pulse.export;

import com.google.common.base.Joiner;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * Formats the verdict, the incidents, the findings, the observations and the network RTT as text.
 */
public final class HealthText {
  private static final String NO_FINDINGS = "No findings.\n";
  private static final int MAX_OBSERVATIONS = 8;

  private HealthText() {}

  /**
   * Formats the summary with which the text report starts. The reports must be in the order that
   * {@link TextReport} defines.
   */
  static String answer(List<Report> reports) {
    boolean hasIncidents =
        reports.stream().anyMatch(report -> !report.document().list("incidents").isEmpty());
    return reports.stream()
            .map(HealthText::format)
            .map(
                text ->
                    hasIncidents && text.equals(NO_FINDINGS)
                        ? "No single prefix has enough evidence for a finding.\n"
                        : text)
            .collect(Collectors.joining())
        + reports.stream()
            .filter(report -> report.name().equals("verdict"))
            .map(report -> timeSpent(report.document()) + notMeasured(report.document()))
            .collect(Collectors.joining());
  }

  /**
   * Formats one health report. The result is empty for any other report, and for a measurement that
   * is turned off.
   */
  public static String format(Report report) {
    Document document = report.document();
    if (document.fields().containsKey("enabled")) {
      return "";
    }
    return switch (report.name()) {
      case "verdict" -> "Is it the network? " + document.fields().get("summary") + "\n\n";
      case "incidents" -> incidents(document);
      case "findings" -> findings(document);
      case "observations" -> observations(document);
      case "network_rtt" -> networkRtt(document);
      default -> "";
    };
  }

  private static String findings(Document report) {
    StringBuilder text =
        new StringBuilder(
            report.number("matching_findings").orElse(0) == 0 ? NO_FINDINGS : "Findings\n");
    report.list("findings").forEach(finding -> text.append(finding.text()));
    return text + ListTables.omittedRows(report, "findings");
  }

  // An incident of a single host or prefix is left out, because it would only repeat its finding.
  private static String incidents(Document report) {
    String shared =
        report.list("incidents").stream()
            .filter(
                each ->
                    !List.of("host", "prefix")
                        .contains(String.valueOf(each.fields().get("scope_type"))))
            .map(Document::text)
            .collect(Collectors.joining());
    return shared.isEmpty()
        ? ""
        : "Incidents with one cause for several prefixes\n" + shared + "\n";
  }

  private static String observations(Document report) {
    List<Document> shown = report.list("observations").stream().limit(MAX_OBSERVATIONS).toList();
    return shown.isEmpty()
        ? ""
        : "\nObservations (too rare or too brief for a finding)\n"
            + shown.stream().map(Document::text).collect(Collectors.joining())
            + ListTables.omittedRows(report.with("observations", shown), "observations");
  }

  private static String timeSpent(Document verdict) {
    if (!(verdict.fields().get("time_spent") instanceof Document spent)) {
      return "";
    }
    return Arrays.stream(TimeShare.values())
        .filter(share -> share.of(spent).orElse(0) >= TimeShare.MIN_SHOWN)
        .map(share -> TimeShare.percent(share.of(spent)) + " " + share.phrase)
        .collect(Collectors.joining(", ", "Time of the TCP connections: ", "\n"));
  }

  private static String notMeasured(Document verdict) {
    return verdict.fields().get("not_measured") instanceof List<?> sentences && !sentences.isEmpty()
        ? sentences.stream()
            .map(each -> "  " + each + "\n")
            .collect(Collectors.joining("", "\nNot measured\n", ""))
        : "";
  }

  private static String networkRtt(Document report) {
    if (!(report.fields().get("quantiles") instanceof Document quantiles)) {
      return "\n"
          + "Network RTT: unknown; it needs a TCP handshake, TCP timestamps, or data that"
          + " the remote end acknowledges\n";
    }
    String text =
        "\nNetwork RTT: median "
            + TextTable.time(quantiles.number("0.5"))
            + ", p95 "
            + TextTable.time(quantiles.number("0.95"))
            + ", from "
            + TextTable.count(report.number("samples"))
            + (report.number("samples").orElse(0) == 1 ? " sample\n" : " samples\n");
    if (report.fields().get("local_side") instanceof Document side
        && Objects.equals(side.fields().get("inferred"), true)
        && side.fields().get("prefixes") instanceof List<?> prefixes) {
      text +=
          prefixes.isEmpty()
              ? "p4pulse could not tell which side is local; list your own prefixes in"
                  + " local_networks\n"
              : "local_networks is unset, so the local side is inferred: "
                  + Joiner.on(", ").join(prefixes)
                  + "\n";
    }
    return text;
  }
}
