package io.p4pulse.export;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * A table for a terminal. The first column is aligned left, and the other columns are aligned
 * right.
 */
public final class TextTable {
  /** Shown in place of a figure for which there is no estimate. */
  public static final String ABSENT = "-";

  private final List<List<String>> rows = new ArrayList<>();

  public TextTable(String... headings) {
    add(List.of(headings));
  }

  public void add(List<String> cells) {
    rows.add(List.copyOf(cells));
  }

  public String format() {
    StringBuilder text = new StringBuilder();
    int[] widths = IntStream.range(0, rows.get(0).size()).map(this::width).toArray();
    for (List<String> row : rows) {
      for (int column = 0; column < row.size(); column++) {
        String padding = " ".repeat(widths[column] - row.get(column).length());
        text.append(column == 0 ? row.get(0) + padding : "  " + padding + row.get(column));
      }
      text.append('\n');
    }
    return text.toString();
  }

  public static String count(double count) {
    return String.format(Locale.ROOT, "%,d", Math.round(count));
  }

  public static String count(OptionalDouble count) {
    return count.isPresent() ? count(count.getAsDouble()) : ABSENT;
  }

  public static String percent(OptionalDouble share) {
    return share.isEmpty()
        ? ABSENT
        : String.format(Locale.ROOT, "%.1f%%", 100 * share.getAsDouble());
  }

  /** Formats a time with four significant digits, in s, ms or us. */
  public static String time(OptionalDouble seconds) {
    if (seconds.isEmpty()) {
      return ABSENT;
    }
    BigDecimal value = BigDecimal.valueOf(seconds.getAsDouble()).round(new MathContext(4));
    int shift = value.doubleValue() >= 1 ? 0 : value.doubleValue() >= 1e-3 ? 3 : 6;
    return value.movePointRight(shift).stripTrailingZeros().toPlainString()
        + List.of(" s", " ms", " us").get(shift / 3);
  }

  private int width(int column) {
    return rows.stream()
        .mapToInt(row -> column < row.size() ? row.get(column).length() : 0)
        .max()
        .orElse(0);
  }
}
