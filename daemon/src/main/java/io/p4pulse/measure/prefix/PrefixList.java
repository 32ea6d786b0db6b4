package io.p4pulse.measure.prefix;

import com.google.common.collect.Lists;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Listing;
import io.p4pulse.snapshot.Metric;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An immutable list in a report, with the worst row first. Each row belongs to one prefix. */
public final class PrefixList implements Listing {
  /** The prefix by which a row is filtered, and the fields that the row shows. */
  public record Row(Network prefix, Document fields) {}

  private final String field;
  private final List<Network> prefixes;
  private final IntFunction<Document> rowAt;

  public PrefixList(String field, List<Row> rows) {
    this(
        field,
        rows.stream().map(Row::prefix).toList(),
        rows.stream().map(Row::fields).toList()::get);
  }

  private PrefixList(String field, List<Network> prefixes, IntFunction<Document> rowAt) {
    this.field = field;
    this.prefixes = prefixes;
    this.rowAt = rowAt;
  }

  /**
   * Creates a list whose rows are built only when they are read. The caller must not change {@code
   * ranked} afterwards.
   */
  public static PrefixList of(
      String field,
      List<Map.Entry<Network, Counts>> ranked,
      Function<Map.Entry<Network, Counts>, Document> row) {
    return new PrefixList(
        field, Lists.transform(ranked, Map.Entry::getKey), index -> row.apply(ranked.get(index)));
  }

  /** Sorts the prefixes by their events, highest first. The comparator breaks ties. */
  public static List<Map.Entry<Network, Counts>> worstFirst(
      Map<Network, Counts> counts, Comparator<Counts> ties) {
    return counts.entrySet().stream()
        .sorted(
            Map.Entry.<Network, Counts>comparingByValue(
                    Comparator.comparingLong(Counts::events).reversed().thenComparing(ties))
                .thenComparing(entry -> entry.getKey().address()))
        .toList();
  }

  /**
   * Returns one series of a gauge for each of the first {@code count} prefixes, and a series
   * labeled "other" with the sum of the rest.
   */
  public static List<Metric> top(
      List<Map.Entry<Network, Counts>> ranked,
      int count,
      String name,
      String help,
      ToLongFunction<Counts> value) {
    Map<String, Long> values = new LinkedHashMap<>();
    for (var entry : ranked) {
      String label = values.size() < count ? entry.getKey().text() : "other";
      values.merge(label, value.applyAsLong(entry.getValue()), Long::sum);
    }
    return values.entrySet().stream()
        .map(
            each ->
                Metric.gauge(name, help, (double) each.getValue())
                    .labelled("prefix", each.getKey()))
        .toList();
  }

  public Document all() {
    return select(Integer.MAX_VALUE, null);
  }

  @Override
  public Document select(int limit, @Nullable String prefix) {
    Network wanted = prefix == null ? null : Network.parse(prefix);
    List<Integer> matching =
        IntStream.range(0, prefixes.size())
            .filter(index -> wanted == null || wanted.overlaps(prefixes.get(index)))
            .boxed()
            .toList();
    return Document.EMPTY
        .with("matching_" + field, matching.size())
        .withEach(field, matching.subList(0, Math.min(limit, matching.size())), rowAt::apply);
  }
}
