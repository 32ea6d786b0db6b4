package io.p4pulse.health;

import io.p4pulse.snapshot.Times;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Formats numbers and times for the sentences and the figures of findings. */
final class Phrases {
  private Phrases() {}

  static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  /** Such as "1 connection" or "3 connections". */
  static String count(long count, String singular, String plural) {
    return count(count) + " " + (count == 1 ? singular : plural);
  }

  static String times(long count) {
    return count == 1 ? "once" : count(count) + " times";
  }

  /** Such as "3 of 9 requests", or only "3 requests" if no others are known. */
  static String share(Signs signs, String singular, String plural) {
    return (signs.successes == 0 ? "" : count(signs.count) + " of ")
        + count(signs.trials(), singular, plural);
  }

  static String percent(long part, long whole) {
    return rounded(100.0 * (double) part / (double) whole, 2).toPlainString() + "%";
  }

  static String duration(long nanos) {
    return nanos < SteadyClock.SECOND
        ? rounded((double) nanos / 1e6, 3).toPlainString() + " ms"
        : rounded((double) nanos / 1e9, 3).toPlainString() + " s";
  }

  /** Takes nanoseconds since 1970. */
  static String span(long since, long until, boolean isOngoing) {
    return (isOngoing
            ? "since " + instant(since)
            : "from " + instant(since) + " to " + instant(until))
        + " UTC";
  }

  static String instant(long nanos) {
    return Times.toTheSecond(Times.text(nanos));
  }

  /** For JSON, with three significant digits. */
  static double seconds(long nanos) {
    return rounded((double) nanos / 1e9, 3).doubleValue();
  }

  /** Such as " on port 443", if one port accounts for the signs. */
  static String onPort(Signs signs) {
    Integer port = signs.ports.value();
    return port == null ? "" : " on port " + port;
  }

  private static BigDecimal rounded(double value, int digits) {
    return new BigDecimal(value, new MathContext(digits)).stripTrailingZeros();
  }
}
