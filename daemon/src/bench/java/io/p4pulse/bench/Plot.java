package io.p4pulse.bench;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Errors as lines over evenly spaced labels, on a log scale, in SVG. */
final class Plot {
  private static final List<String> COLOURS = List.of("#0072b2", "#d55e00", "#009e73", "#cc79a7");
  private static final int LEFT = 60;
  private static final int WIDTH = 400;
  private static final int TOP = 15;
  private static final int DECADE = 70;
  private static final int DECADES = 3;

  private final StringBuilder shapes = new StringBuilder();
  private final int columns;
  private int lines;

  Plot(String axis, List<String> labels) {
    columns = labels.size();
    for (int power = 0; power <= DECADES; power++) {
      double y = TOP + DECADE * power;
      add("<path d='M%d %.0fh%d' stroke='#ccc'/>", LEFT, y, WIDTH);
      text(
          LEFT - 8,
          y + 4,
          "end",
          "black",
          BigDecimal.valueOf(100).movePointLeft(power).stripTrailingZeros().toPlainString() + "%");
    }
    for (int column = 0; column < columns; column++) {
      text(x(column), TOP + DECADE * DECADES + 18, "middle", "black", labels.get(column));
    }
    text(LEFT + WIDTH / 2.0, TOP + DECADE * DECADES + 38, "middle", "black", axis);
  }

  void line(String name, double[] errors) {
    String colour = COLOURS.get(lines);
    add("<polyline fill='none' stroke-width='2' stroke='%s' points='", colour);
    for (int column = 0; column < columns; column++) {
      add("%.1f,%.1f", x(column), TOP - DECADE * Math.log10(errors[column]));
    }
    add("'/>");
    text(LEFT + WIDTH + 15, TOP + 12 + 20 * lines++, "start", colour, name);
  }

  void write(String name) throws IOException {
    Files.writeString(
        Path.of("../docs", name),
        "<svg xmlns='http://www.w3.org/2000/svg' width='640' height='275' font-family='sans-serif'"
            + " font-size='12'>\n"
            + "<rect width='640' height='275' fill='white'/>\n"
            + shapes
            + "</svg>\n");
  }

  private double x(int column) {
    return LEFT + (double) WIDTH * column / (columns - 1);
  }

  private void text(double x, double y, String anchor, String colour, String text) {
    add("<text x='%.0f' y='%.0f' text-anchor='%s' fill='%s'>%s</text>", x, y, anchor, colour, text);
  }

  private void add(String format, Object... values) {
    shapes.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
