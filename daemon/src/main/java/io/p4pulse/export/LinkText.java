package io.p4pulse.export;

import io.p4pulse.snapshot.Document;
import java.util.ArrayList;
import java.util.List;

/** Formats the comparison of two captures (analyze --receiver) as text. */
final class LinkText {
  private LinkText() {}

  static String format(Document link) {
    TextTable table = new TextTable("", "packets", "lost", "mean", "deviation", "min", "max");
    List<String> row = new ArrayList<>(List.of("link"));
    for (String field : List.of("samples", "lost_packets")) {
      row.add(TextTable.count(link.number(field)));
    }
    for (String figure : List.of("mean", "stddev", "min", "max")) {
      row.add(TextTable.time(link.number("delay_" + figure + "_seconds")));
    }
    table.add(row);
    Object problem = link.fields().get("problem");
    return "One-way delay and loss between the two captures\n"
        + table.format()
        + (problem == null ? "" : problem + "\n");
  }
}
