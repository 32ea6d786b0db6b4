package io.p4pulse.export;

import io.netty.handler.codec.http.QueryStringDecoder;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The query string of a route that lists prefixes. */
final class Query {
  private static final String LIMIT = "limit";
  private static final String PREFIX = "prefix";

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

  Document apply(Report report) throws Malformed {
    String prefix = single(PREFIX);
    List<String> unknown =
        parameters.keySet().stream().filter(name -> !Set.of(LIMIT, PREFIX).contains(name)).toList();
    try {
      return report
          .select(limit(), prefix)
          .document()
          .with("ignored_parameters", unknown.isEmpty() ? null : unknown);
    } catch (IllegalArgumentException e) {
      throw new Malformed(PREFIX + ": '" + prefix + "' " + e.getMessage());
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
