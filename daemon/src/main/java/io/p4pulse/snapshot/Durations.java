package io.p4pulse.snapshot;

import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses durations as people write them. Invalid text causes an exception whose message is written
 * to follow the quoted text, such as "is longer than a year".
 */
public final class Durations {
  private static final Pattern DURATION_PART =
      Pattern.compile("\\G([0-9]*\\.?[0-9]+) *([a-z\u00b5\u03bc]+) *");
  private static final Map<String, Duration> UNITS =
      Map.of(
          "ns|nanoseconds?", Duration.ofNanos(1),
          "[u\u00b5\u03bc]s|microseconds?", Duration.ofNanos(1000),
          "ms|milliseconds?", Duration.ofMillis(1),
          "s|secs?|seconds?", Duration.ofSeconds(1),
          "m|mins?|minutes?", Duration.ofMinutes(1),
          "h|hours?", Duration.ofHours(1),
          "d|days?", Duration.ofDays(1));
  private static final Duration MAX_DURATION = Duration.ofDays(365);

  private Durations() {}

  /** Reads {@code 500ms}, {@code 1m30s} or {@code 0}. */
  public static Duration parse(String text) {
    Matcher part = DURATION_PART.matcher(text.equals("0") ? "0s" : text.toLowerCase(Locale.ROOT));
    double nanos = 0;
    while (part.find()) {
      String unit = part.group(2);
      nanos +=
          Double.parseDouble(part.group(1))
              * UNITS.entrySet().stream()
                  .filter(known -> unit.matches(known.getKey()))
                  .mapToDouble(known -> (double) known.getValue().toNanos())
                  .findFirst()
                  .orElse(Double.NaN);
      if (nanos > (double) MAX_DURATION.toNanos()) {
        throw new IllegalArgumentException("is longer than a year");
      }
      if (part.end() == part.regionEnd() && !Double.isNaN(nanos)) {
        return Duration.ofNanos(Math.round(nanos));
      }
    }
    throw new IllegalArgumentException("is not a duration such as 500ms (ns, us, ms, s, m, h, d)");
  }
}
