package io.p4pulse.export;

import io.p4pulse.snapshot.Document;
import java.util.Locale;
import java.util.OptionalDouble;

/** The categories into which the duration of TCP connections is divided. */
enum TimeShare {
  NETWORK("network round trips"),
  RECOVERY("loss recovery"),
  SERVER("waiting for the server"),
  CLIENT("waiting for the client or idle"),
  WINDOW("held back by the receiver's window"),
  UNKNOWN("of unknown cause");

  /** A smaller share would be rounded to 0%. */
  static final double MIN_SHOWN = 0.005;

  final String phrase;

  TimeShare(String phrase) {
    this.phrase = phrase;
  }

  static String percent(OptionalDouble share) {
    return share.isEmpty() ? TextTable.ABSENT : Math.round(100 * share.getAsDouble()) + "%";
  }

  String heading() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** This category's share of the row's duration, or empty if the duration is 0. */
  OptionalDouble of(Document row) {
    double duration = row.number("duration_seconds").orElse(0);
    return duration == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of(row.number(heading() + "_seconds").orElse(0) / duration);
  }
}
