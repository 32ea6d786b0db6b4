package io.p4pulse.export;

import com.google.common.base.Splitter;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the quality values (q) in an Accept or Accept-Encoding header. */
final class Negotiation {
  private static final Pattern WEIGHT = Pattern.compile(";\\s*q\\s*=\\s*([01](\\.[0-9]*)?)");

  private Negotiation() {}

  /**
   * Whether the header accepts {@code first}, with a quality value at least as high as that of
   * {@code second}.
   */
  static boolean prefers(String header, String first, String second) {
    double weight = weight(header, first);
    return weight > 0 && weight >= weight(header, second);
  }

  private static double weight(String header, String name) {
    double highest = 0;
    for (String item : Splitter.on(',').trimResults().split(header.toLowerCase(Locale.ROOT))) {
      if (item.replaceFirst("\\s*;.*", "").equals(name)) {
        Matcher given = WEIGHT.matcher(item);
        highest = Math.max(highest, given.find() ? Double.parseDouble(given.group(1)) : 1);
      }
    }
    return highest;
  }
}
