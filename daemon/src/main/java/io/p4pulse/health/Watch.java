package io.p4pulse.health;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Looks for one kind of trouble in one prefix, second by second. Times are in nanoseconds. */
abstract class Watch {
  static final long SECOND = 1_000_000_000;

  /** A trouble that has shown no sign for so long has ended. */
  static final long LONGEST_SILENCE = 300 * SECOND;

  /** A trouble that returns within this time is the same one. */
  static final long RESUMES_WITHIN = 60 * SECOND;

  boolean isOpen;

  /** The first and the last sign of the latest trouble. */
  long since;

  long until;

  /** The signs of that trouble, by which findings are ranked. */
  abstract long signs();

  /** Its evidence, as a sentence without its full stop. */
  abstract String summary();

  static String count(double count) {
    return String.format(Locale.ROOT, "%,d", Math.round(count));
  }

  static String digits(double value, int significant) {
    return new BigDecimal(value, new MathContext(significant)).stripTrailingZeros().toPlainString();
  }
}
