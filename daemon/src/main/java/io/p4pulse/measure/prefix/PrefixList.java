package io.p4pulse.measure.prefix;

import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Listing;
import io.p4pulse.snapshot.Metric;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** An immutable list in a report, worst first, whose rows each concern one prefix. */
public final class PrefixList implements Listing {
  /** What a row is filtered by, and what it shows. */
  public record Row(Network prefix, Document fields) {}

  private final String field;
  private final List<Row> rows;

  public PrefixList(String field, List<Row> rows) {
    this.field = field;
    this.rows = List.copyOf(rows);
  }

  /** By events, and among equals in the given order. */
  public static List<Map.Entry<Network, Counts>> worstFirst(
      Map<Network, Counts> counts, Comparator<Counts> ties) {
    return counts.entrySet().stream()
        .sorted(
            Map.Entry.<Network, Counts>comparingByValue(
                    Comparator.comparingLong(Counts::events).reversed().thenComparing(ties))
                .thenComparing(entry -> entry.getKey().address()))
        .toList();
  }

  /** A series of a gauge for each of the first prefixes, and one named "other" for the rest. */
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
    List<Document> matching =
        rows.stream()
            .filter(row -> wanted == null || wanted.overlaps(row.prefix()))
            .map(Row::fields)
            .toList();
    return Document.EMPTY
        .with("matching_" + field, matching.size())
        .with(field, matching.subList(0, Math.min(limit, matching.size())));
  }
}
