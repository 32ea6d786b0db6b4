package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a reader wants of a report.
 *
 * @param limit the rows of each list
 * @param prefix keeps what overlaps it; null keeps all
 * @param window how far back to look; null for the report's own default
 */
public record Selection(int limit, @Nullable String prefix, @Nullable Duration window, Sort sort) {
  /** Everything, in the usual order. */
  public static final Selection ALL = new Selection(Integer.MAX_VALUE, null, null, Sort.RTT);

  /** The figure by which prefixes, servers and connections are listed, highest first. */
  public enum Sort {
    RTT("rtt_seconds"),
    PACKETS("packets"),
    RETRANSMITTED("retransmitted"),
    REORDERED("reordered"),
    UNANSWERED("unanswered");

    private final String field;

    Sort(String field) {
      this.field = field;
    }

    public String field() {
      return field;
    }

    /** Rows without the figure come last. */
    public Comparator<Document> order() {
      return Comparator.comparingDouble((Document row) -> -row.number(field).orElse(-1));
    }

    /** By this figure, and then by packets. It looks each figure up once. */
    public List<Document> sorted(List<Document> rows) {
      return sorted(rows, row -> row, (row, figure) -> row.number(figure.field).orElse(-1));
    }

    /**
     * The same for rows that are not documents yet. The figures of a row are worked out once, and
     * are not kept.
     */
    @Internal
    public <T, F> List<T> sorted(
        List<T> rows, Function<T, F> figuresOf, ToDoubleBiFunction<F, Sort> figure) {
      record Ranked<R>(double figure, double packets, R row) implements Comparable<Ranked<R>> {
        @Override
        public int compareTo(Ranked<R> other) {
          int order = Double.compare(other.figure, figure);
          return order != 0 ? order : Double.compare(other.packets, packets);
        }
      }
      List<Ranked<T>> ranked = new ArrayList<>(rows.size());
      for (T row : rows) {
        F figures = figuresOf.apply(row);
        ranked.add(
            new Ranked<>(
                figure.applyAsDouble(figures, this), figure.applyAsDouble(figures, PACKETS), row));
      }
      return ranked.stream().sorted().map(Ranked::row).toList();
    }

    /** The message of the exception follows the text. */
    public static Sort parse(String text) {
      return Stream.of(values())
          .filter(each -> each.name().equalsIgnoreCase(text) || each.field.equals(text))
          .findFirst()
          .orElseThrow(
              () ->
                  new IllegalArgumentException(
                      "is not rtt, packets, retransmitted, reordered or unanswered"));
    }
  }

  /** The same, but a row becomes a document only when it is read. */
  @Internal
  public <T> Document listed(String name, List<T> rows, Function<T, Document> describe) {
    return Document.EMPTY
        .with("matching_" + name, rows.size())
        .withEach(name, rows.subList(0, Math.min(limit, rows.size())), describe);
  }

  /** The first of some rows as a field, beside the count of all. */
  public Document listed(String name, List<Document> rows) {
    return Document.EMPTY
        .with("matching_" + name, rows.size())
        .with(name, rows.subList(0, Math.min(limit, rows.size())));
  }
}
