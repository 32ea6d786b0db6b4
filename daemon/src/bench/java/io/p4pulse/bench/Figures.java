package io.p4pulse.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.math.Quantiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Locale;

/** Writes a table into a page of the manual, between the two comments that bear its name. */
public final class Figures {
  private final Path page;
  private final String name;
  private final StringBuilder rows = new StringBuilder();

  public Figures(String page, String name, String... headings) {
    this.page = Path.of("../docs", page);
    this.name = name;
    add("%s", String.join(" | ", headings));
    add("%s", String.join(" | ", Collections.nCopies(headings.length, "---")));
  }

  public void add(String cells, Object... values) {
    String row = "| " + String.format(Locale.ROOT, cells, values) + " |\n";
    System.out.print(row);
    rows.append(row);
  }

  public void write() throws IOException {
    String text = Files.readString(page);
    String start = "<!-- " + name + " -->\n";
    int from = text.indexOf(start);
    assertThat(from).as(page + " has " + start).isNotNegative();
    Files.writeString(
        page,
        text.substring(0, from)
            + start
            + rows
            + text.substring(text.indexOf("<!-- end -->", from)));
  }

  public static String format(String format, Object... values) {
    return String.format(Locale.ROOT, format, values);
  }

  public static double median(double... values) {
    return Quantiles.median().compute(values);
  }
}
