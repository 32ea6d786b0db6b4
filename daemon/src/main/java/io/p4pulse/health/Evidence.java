package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** The numbers behind a finding. Its JSON and its sentence are both rendered from them. */
@Internal
public interface Evidence {
  /** When the problem last showed, in nanoseconds. */
  long lastSign();

  /** The number of signs, by which findings are ranked. */
  long signs();

  /** The finding's {@code evidence} in JSON. */
  Document figures();

  /** The finding's {@code summary}: a sentence without its full stop. */
  String sentence();

  /** A count as a sentence has it. */
  static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  /** A number rounded to so many significant digits. */
  static BigDecimal rounded(double value, int digits) {
    return new BigDecimal(value, new MathContext(digits)).stripTrailingZeros();
  }
}
