package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.Locale;

/** The one number that says how bad a problem is. */
@Internal
public record Figure(double value, Unit unit) {
  /** What the number is. */
  public enum Unit {
    RATIO,
    SECONDS,
    COUNT;

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  static Figure share(long part, long whole) {
    return new Figure((double) part / (double) Math.max(1, whole), Unit.RATIO);
  }

  static Figure duration(long nanos) {
    return new Figure(Phrases.seconds(nanos), Unit.SECONDS);
  }

  String text() {
    return switch (unit) {
      case RATIO -> Phrases.percent(Math.round(value * 1e9), SteadyClock.SECOND);
      case SECONDS -> Phrases.duration(Math.round(value * 1e9));
      case COUNT -> Phrases.times(Math.round(value));
    };
  }
}
