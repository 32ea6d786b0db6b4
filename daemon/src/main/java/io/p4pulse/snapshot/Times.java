package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** Formats instants for JSON. */
public final class Times {
  private Times() {}

  /** Formats a time as RFC 3339 in UTC, truncated to microseconds. */
  public static String text(long epochNanos) {
    return text(Instant.ofEpochSecond(0, epochNanos));
  }

  /** Formats an instant as RFC 3339 in UTC, truncated to microseconds. */
  public static String text(Instant instant) {
    return instant.truncatedTo(ChronoUnit.MICROS).toString();
  }

  /** Shortens the output of {@link #text} to the date and whole seconds, for a terminal. */
  @Internal
  public static String toTheSecond(String instant) {
    return instant.replaceFirst("T(.{8}).*", " $1");
  }
}
