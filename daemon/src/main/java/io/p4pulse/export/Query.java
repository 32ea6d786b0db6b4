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
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Parses the query string of a measurement's route, and applies it to the report. */
final class Query {
  private static final String LIMIT = "limit";
  private static final String PREFIX = "prefix";
  private static final String WINDOW = "window";
  private static final String SORT = "sort";
  private static final String NAME = "name";
  private static final String ASN = "asn";
  private static final String FROM = "from";
  private static final String TO = "to";

  /** The client sent an invalid query. The message says what is wrong. */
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
      throw new Malformed("the query '" + uri.rawQuery() + "' has an invalid percent-encoding");
    }
  }

  /**
   * Returns the response body. The body lists the parameters that the report ignores, unless the
   * body is a JSON array.
   */
  Object apply(Report report) throws Malformed {
    Set<String> known =
        report.listing() instanceof View
            ? Set.of(LIMIT, PREFIX, WINDOW, SORT, NAME, ASN, FROM, TO)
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
                      : "the prefix filters only the lists; all other figures cover all traffic")
              .with("ignored_parameters", ignored.isEmpty() ? null : ignored)
          : body;
    } catch (IllegalArgumentException e) {
      String name = single(NAME) != null ? NAME : single(ASN) != null ? ASN : PREFIX;
      throw new Malformed(name + ": '" + single(name) + "' " + e.getMessage());
    }
  }

  private Selection selection(Report report, @Nullable String prefix) throws Malformed {
    if (!(report.listing() instanceof View view)) {
      return new Selection(limit(), prefix, null, Selection.Sort.RTT);
    }
    Selection byRtt =
        inRange(
            narrowed(
                new Selection(limit(), null, parsed(WINDOW, Query::window), Selection.Sort.RTT)));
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

  private Selection narrowed(Selection all) throws Malformed {
    String prefix = single(PREFIX);
    List<String> owners = Stream.of(single(NAME), single(ASN)).filter(Objects::nonNull).toList();
    if (owners.size() + (prefix == null ? 0 : 1) > 1) {
      throw new Malformed("give only one of prefix, name and asn");
    }
    return prefix != null
        ? all.narrowedTo(prefix)
        : owners.isEmpty() ? all : all.ownedBy(owners.get(0));
  }

  private Selection inRange(Selection selection) throws Malformed {
    Instant from = parsed(FROM, Query::instant);
    Instant to = parsed(TO, Query::instant);
    if (from != null && selection.window() != null) {
      throw new Malformed("give either from or window");
    } else if (from != null && to != null && !from.isBefore(to)) {
      throw new Malformed("from must be before to");
    }
    return selection.between(from, to);
  }

  // A time without an offset is in UTC. A plus sign that the client did not escape arrives as a
  // space.
  private static Instant instant(String text) {
    if (text.matches("[0-9]{1,10}(\\.[0-9]{1,9})?")) {
      return Instant.ofEpochMilli(Math.round(1000 * Double.parseDouble(text)));
    }
    String iso =
        text.strip().toUpperCase(Locale.ROOT).replaceFirst("^(.{10}) ", "$1T").replace(' ', '+');
    try {
      return OffsetDateTime.parse(
              iso.length() == "2026-01-31".length()
                  ? iso + "T00:00Z"
                  : iso.matches(".*T[0-9:.]*") ? iso + "Z" : iso)
          .toInstant();
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException(
          "is neither a time such as 2026-01-31T08:00:00Z, nor seconds since 1970", e);
    }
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
