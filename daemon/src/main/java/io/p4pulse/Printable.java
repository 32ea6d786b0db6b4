package io.p4pulse;

import java.util.regex.Pattern;

/** Makes untrusted text, such as a file name, safe to write to a terminal or a log. */
@Internal
public final class Printable {
  // Control characters, line separators, and the marks that reverse the direction of text.
  private static final Pattern UNSAFE =
      Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}\\u202a-\\u202e\\u2066-\\u2069]");

  private Printable() {}

  /**
   * Returns the text as one line. Each character that could control a terminal is replaced by a
   * question mark.
   */
  public static String line(Object text) {
    return UNSAFE.matcher(text.toString()).replaceAll("?");
  }
}
