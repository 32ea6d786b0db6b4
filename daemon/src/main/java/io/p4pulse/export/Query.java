package io.p4pulse.export;

import io.netty.handler.codec.http.QueryStringDecoder;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Durations;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.snapshot.SortableView;
import io.p4pulse.snapshot.View;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The query string of a measurement's route. */
final class Query {
  private static final String LIMIT = "limit";
  private static final String PREFIX = "prefix";
  private static final String WINDOW = "window";
  private static final String SORT = "sort";

  /** A fault of the client's. The message names it. */
  static final class Malformed extends Exception {
    Malformed(String message) {
      super(message);
    }
  }

  private final Map<String, List<String>> parameters;

  Query(QueryStringDecoder uri) throws Malformed {
    try {
      parameters = uri.parameters();
    } catch (IllegalArgumentException e) {
      throw new Malformed("the query '" + uri.rawQuery() + "' has a broken percent escape");
    }
  }

  /** A report says which parameters it does not heed, unless it is a bare list. */
  Object apply(Report report) throws Malformed {
    Set<String> known =
        report.listing() instanceof View
            ? Set.of(LIMIT, PREFIX, WINDOW, SORT)
            : report.listing() == null ? Set.of() : Set.of(LIMIT, PREFIX);
    List<String> ignored =
        parameters.keySet().stream().filter(name -> !known.contains(name)).toList();
    if (known.isEmpty()) {
      return report.document().with("ignored_parameters", ignored.isEmpty() ? null : ignored);
    }
    String prefix = single(PREFIX);
    Selection selection = selection(report, prefix);
    try {
      Object body = report.body(selection);
      return body instanceof Document document
          ? document
              .with(
                  "not_narrowed",
                  prefix == null || known.contains(WINDOW)
                      ? null
                      : "every figure but the lists is of all traffic")
              .with("ignored_parameters", ignored.isEmpty() ? null : ignored)
          : body;
    } catch (IllegalArgumentException e) {
      throw new Malformed(PREFIX + ": '" + prefix + "' " + e.getMessage());
    }
  }

  private Selection selection(Report report, @Nullable String prefix) throws Malformed {
    if (!(report.listing() instanceof View view)) {
      return new Selection(limit(), prefix, null, Selection.Sort.RTT);
    }
    Selection byRtt =
        new Selection(limit(), prefix, parsed(WINDOW, Query::window), Selection.Sort.RTT);
    Selection sorted =
        parsed(
            SORT,
            text ->
                view instanceof SortableView sortable
                    ? byRtt.sortedBy(text, sortable.counters())
                    : new Selection(
                        byRtt.limit(), prefix, byRtt.window(), Selection.Sort.parse(text)));
    return Objects.requireNonNullElse(sorted, byRtt);
  }

  private static Duration window(String text) {
    return Durations.parse(text.matches("[0-9.]+") ? text + "s" : text);
  }

  private <T> @Nullable T parsed(String name, Function<String, T> parser) throws Malformed {
    String text = single(name);
    try {
      return text == null ? null : parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw new Malformed(name + ": '" + text + "' " + e.getMessage());
    }
  }

  private int limit() throws Malformed {
    String text = single(LIMIT);
    if (text == null) {
      return Integer.MAX_VALUE;
    }
    if (!text.matches("[0-9]+")) {
      throw new Malformed(LIMIT + ": '" + text + "' is not a whole number of 0 or more");
    }
    return new BigInteger(text).min(BigInteger.valueOf(Integer.MAX_VALUE)).intValue();
  }

  private @Nullable String single(String name) throws Malformed {
    List<String> values = parameters.getOrDefault(name, List.of());
    if (values.size() > 1) {
      throw new Malformed(name + ": given more than once");
    }
    return values.isEmpty() ? null : values.get(0);
  }
}
