package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** Instants as JSON has them. */
public final class Times {
  private Times() {}

  /** RFC 3339 in UTC, to the microsecond. */
  public static String text(long epochNanos) {
    return text(Instant.ofEpochSecond(0, epochNanos));
  }

  /** The same. */
  public static String text(Instant instant) {
    return instant.truncatedTo(ChronoUnit.MICROS).toString();
  }

  /** Shortens what {@link #text} gives, for a terminal. */
  @Internal
  public static String toTheSecond(String instant) {
    return instant.replaceFirst("T(.{8}).*", " $1");
  }
}
