package io.p4pulse;

import java.util.regex.Pattern;

/** Makes text from outside, such as the name of a file, safe for a terminal or a log. */
@Internal
public final class Printable {
  // Control characters, line separators, and the marks that reverse the direction of text.
  private static final Pattern UNSAFE =
      Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}\\u202a-\\u202e\\u2066-\\u2069]");

  private Printable() {}

  /** The text on one line, with a question mark for each character that could act on a terminal. */
  public static String line(Object text) {
    return UNSAFE.matcher(text.toString()).replaceAll("?");
  }
}
