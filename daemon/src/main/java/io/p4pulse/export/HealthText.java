package io.p4pulse.export;

import com.google.common.base.Joiner;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.util.List;
import java.util.Objects;

/** The findings and the network's RTT as text. */
public final class HealthText {
  private HealthText() {}

  /** Empty for any other report, and for one that is off. */
  public static String format(Report report) {
    Document document = report.document();
    if (document.fields().containsKey("enabled")) {
      return "";
    }
    return switch (report.name()) {
      case "findings" -> findings(document);
      case "network_rtt" -> networkRtt(document);
      default -> "";
    };
  }

  private static String findings(Document report) {
    StringBuilder text =
        new StringBuilder(
            report.number("matching_findings").orElse(0) == 0 ? "No findings.\n" : "Findings\n");
    report.list("findings").forEach(finding -> text.append(finding.text()));
    return text + ListTables.rest(report, "findings");
  }

  private static String networkRtt(Document report) {
    if (!(report.fields().get("quantiles") instanceof Document quantiles)) {
      return "\n"
          + "Network RTT: unknown; it needs a TCP handshake, or data whose ACKs come from"
          + " afar\n";
    }
    String text =
        "\nNetwork RTT: median "
            + TextTable.time(quantiles.number("0.5"))
            + ", p95 "
            + TextTable.time(quantiles.number("0.95"))
            + ", from "
            + TextTable.count(report.number("samples"))
            + " samples\n";
    if (report.fields().get("local_side") instanceof Document side
        && Objects.equals(side.fields().get("inferred"), true)
        && side.fields().get("prefixes") instanceof List<?> prefixes) {
      text +=
          "local_networks is unset, so the local side is inferred: "
              + (prefixes.isEmpty()
                  ? "no end is clearly beside the tap"
                  : Joiner.on(", ").join(prefixes))
              + "\n";
    }
    return text;
  }
}
