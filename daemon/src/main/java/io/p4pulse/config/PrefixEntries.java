package io.p4pulse.config;

import com.google.common.base.Ascii;
import com.google.common.net.InetAddresses;
import io.p4pulse.measure.Network;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** The valid and invalid entries of a file of prefixes, and the rules that tell them apart. */
final class PrefixEntries {
  /** The maximum number of problems that are listed for one file. The rest are only counted. */
  static final int MAX_PROBLEMS = 1000;

  /**
   * The config accepts {@code 10.0.0.0 8} as a prefix, but in the free text of a file it is
   * unlikely to be one.
   */
  static final Pattern ADDRESS_AND_NUMBER = Pattern.compile("([\\p{XDigit}:.]{3,}) +([0-9]+)");

  private static final int MAX_ENTRY_LENGTH = 100;
  private static final Pattern PREFIX_SHAPE =
      Pattern.compile("[\\p{XDigit}:.]*[.:][\\p{XDigit}:.]*/[0-9.]+");
  // Dates, times, host names and URLs match none of these.
  private static final Pattern MISTYPED_PREFIX =
      Pattern.compile(
          String.join(
              "|",
              // Four parts, of which three are numbers: 192.0.2.O, 192.0.2.0-24, 192.0.2.0_24
              "^(?=(?:\\D*\\d+){3})\\w{1,4}(?:\\.+ ?\\w{0,4}){3}",
              // Numbers with dots, and a length: 192.0.2/24, 192.0.2.0\\24, net192.0.2.0/24
              "\\d\\.\\d+\\.[\\w.]* ?[/\\\\] ?\\w{1,3}\\b",
              // IPv6: 2001:db8::g/32, 2001:dg8:1/48
              "^\\w{0,5}\\d\\w{0,4}(?::\\w{0,5})*(?:::|:\\w*/)"));

  /**
   * An entry that was not accepted.
   *
   * @param index the number of prefixes that came before the entry
   * @param isFatal whether the entry can only be a mistake, in which case the whole file is
   *     rejected
   */
  record Problem(int line, int index, String reason, boolean isFatal) {}

  private final Map<String, Integer> lineOfPrefix = new LinkedHashMap<>();
  private final List<Problem> problems = new ArrayList<>();
  private int unlistedProblems;
  private boolean isRefused;

  /** Whether the text is a valid prefix or address. */
  static boolean isPrefix(String text) {
    return text.length() <= MAX_ENTRY_LENGTH
        && (text.contains(".") || text.contains(":"))
        && whyInvalid(text).isEmpty();
  }

  static boolean isLoneAddress(String text) {
    return InetAddresses.isInetAddress(text);
  }

  /** Whether the text has only the characters of an address, a slash and a length. */
  static boolean hasShapeOfPrefix(String text) {
    return text.length() <= MAX_ENTRY_LENGTH && PREFIX_SHAPE.matcher(text).matches();
  }

  /** Whether a person may have meant the text as a prefix. */
  static boolean resemblesPrefix(String text) {
    return hasShapeOfPrefix(text)
        || (text.length() <= MAX_ENTRY_LENGTH && MISTYPED_PREFIX.matcher(text).find());
  }

  /** Returns each distinct prefix, still as text, with the line on which it first appears. */
  Map<String, Integer> lineOfPrefix() {
    return lineOfPrefix;
  }

  List<Problem> problems() {
    return problems;
  }

  int unlistedProblems() {
    return unlistedProblems;
  }

  boolean isRefused() {
    return isRefused;
  }

  void take(String prefix, int line) throws IOException {
    lineOfPrefix.putIfAbsent(prefix, line);
    if (lineOfPrefix.size() > Network.MAX_LISTED) {
      throw new IOException(
          "contains more than " + Network.MAX_LISTED + " prefixes, which is the limit");
    }
  }

  /** Rejects the file because of an invalid entry in a place where only a prefix can appear. */
  void refuse(String text, int line) {
    add(line, text, whyInvalid(text), true);
  }

  /** Skips an invalid entry with a warning, in a place where other text can also appear. */
  void skip(String text, int line) {
    skip(text, line, whyInvalid(text));
  }

  void skip(String text, int line, String reason) {
    add(line, text, reason + ", so it is skipped", false);
  }

  private void add(int line, String text, String reason, boolean isFatal) {
    // The first fatal problem is always listed, because it explains why the file is rejected.
    if (problems.size() < MAX_PROBLEMS || (isFatal && !isRefused)) {
      String quoted = '"' + Ascii.truncate(text, MAX_ENTRY_LENGTH, "...") + '"';
      problems.add(new Problem(line, lineOfPrefix.size(), quoted + " " + reason, isFatal));
    } else {
      unlistedProblems++;
    }
    isRefused |= isFatal;
  }

  private static String whyInvalid(String text) {
    try {
      Network.parseMasked(text);
      return ADDRESS_AND_NUMBER.matcher(text).matches() ? "needs a / before its length" : "";
    } catch (IllegalArgumentException e) {
      return String.valueOf(e.getMessage());
    }
  }
}
