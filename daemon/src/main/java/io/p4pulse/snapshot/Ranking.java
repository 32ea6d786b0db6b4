package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** Sorts the lists of prefixes, servers and connections. */
@Internal
public final class Ranking {
  private record Ranked<T>(double figure, double packets, T row) implements Comparable<Ranked<T>> {
    @Override
    public int compareTo(Ranked<T> other) {
      int order = Double.compare(other.figure, figure);
      return order != 0 ? order : Double.compare(other.packets, packets);
    }
  }

  private Ranking() {}

  /** Sorts by a field, and then by packets. Rows without the field come last. */
  public static List<Document> highestFirst(List<Document> rows, String field) {
    return highestFirst(
        rows,
        row -> row,
        row -> row.number(field).orElse(-1),
        row -> row.number("packets").orElse(-1));
  }

  /**
   * Sorts by a figure, and then by packets. The figures of each row are computed only once, and are
   * not kept.
   */
  public static <T, F> List<T> highestFirst(
      List<T> rows,
      Function<T, F> figuresOf,
      ToDoubleFunction<F> figure,
      ToDoubleFunction<F> packets) {
    List<Ranked<T>> ranked = new ArrayList<>(rows.size());
    for (T row : rows) {
      F figures = figuresOf.apply(row);
      ranked.add(new Ranked<>(figure.applyAsDouble(figures), packets.applyAsDouble(figures), row));
    }
    return ranked.stream().sorted().map(Ranked::row).toList();
  }
}
