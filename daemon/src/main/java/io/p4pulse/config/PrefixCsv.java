package io.p4pulse.config;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/**
 * Reads prefixes from a CSV file, or from a list with one prefix on each line. A prefix may be in
 * any column. Title, heading and total rows and other columns are skipped.
 */
final class PrefixCsv {
  private static final Pattern EXCEL_DELIMITER = Pattern.compile("(?i)\"?sep=(.)");
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?i)((grand |sub-?)?totals?|sum|summe|gesamt|count|\\d+ (rows|entries|prefixes))\\b.*");
  private static final CharMatcher BLANKS = CharMatcher.whitespace();
  static final CharMatcher PADDING = BLANKS.or(CharMatcher.anyOf("\"'\u200b\ufeff"));
  // One cell may contain several prefixes, and a list that was typed by hand may mix delimiters.
  private static final Splitter ITEMS = Splitter.on(CharMatcher.anyOf(",;\t"));

  /** One value of a cell. */
  private record Item(String text, int line) {
    boolean isPrefix() {
      return PrefixEntries.isPrefix(text);
    }

    boolean isMistyped() {
      return PrefixEntries.resemblesPrefix(text);
    }
  }

  private final PrefixEntries entries;
  private final Set<List<String>> headings = new HashSet<>();
  private boolean hasOtherColumns;

  private PrefixCsv(PrefixEntries entries) {
    this.entries = entries;
  }

  /** Receives a row of a CSV file, and the number of the line on which the row begins. */
  interface RowReader {
    void read(CSVRecord row, int line) throws IOException;
  }

  static void read(String text, PrefixEntries entries) throws IOException {
    PrefixCsv reader = new PrefixCsv(entries);
    forEachRow(text, (row, line) -> reader.readRow(itemsOf(row, line)));
  }

  /** Whether a cell labels a row of totals. */
  static boolean isTotal(String cell) {
    return TOTAL.matcher(cell).matches();
  }

  /** Detects the delimiter, and passes each row of the text to the reader. */
  static void forEachRow(String text, RowReader reader) throws IOException {
    // A comment becomes an empty line, so that the line numbers stay correct.
    String rows =
        text.lines()
            .map(line -> BLANKS.trimLeadingFrom(line).startsWith("#") ? "" : line)
            .collect(Collectors.joining("\n"));
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(delimiterOf(rows))
            .setIgnoreEmptyLines(false)
            .setTrailingData(true)
            .setLenientEof(true)
            .get();
    try (CSVParser parser = CSVParser.parse(rows, format)) {
      int line = 1;
      for (CSVRecord row : parser) {
        reader.read(row, line);
        line += 1 + row.stream().mapToInt(CharMatcher.is('\n')::countIn).sum();
      }
    } catch (UncheckedIOException e) {
      throw new IOException("is not valid CSV: " + e.getMessage(), e);
    }
  }

  private static char delimiterOf(String text) {
    Matcher declared = EXCEL_DELIMITER.matcher(text);
    return declared.lookingAt() && !declared.group(1).equals("\"")
        ? declared.group(1).charAt(0)
        : Stream.of(',', ';', '\t', '|')
            .max(Comparator.comparingInt(each -> CharMatcher.is(each).countIn(text)))
            .orElseThrow();
  }

  private static List<Item> itemsOf(CSVRecord row, int firstLine) {
    List<Item> items = new ArrayList<>();
    int line = firstLine;
    int commentedLine = 0;
    for (String cell : row) {
      line--;
      for (String part : Splitter.on('\n').split(cell)) {
        line++;
        for (String value : ITEMS.split(part)) {
          if (line != commentedLine) {
            int comment = commentIn(value, items);
            addWords(
                PADDING.trimFrom(comment < 0 ? value : value.substring(0, comment)), line, items);
            commentedLine = comment < 0 ? 0 : line;
          }
        }
      }
    }
    return items;
  }

  // A # starts a comment only after a prefix, and not within a name such as "Rack #1".
  private static int commentIn(String value, List<Item> earlier) {
    int at = value.indexOf('#');
    if (at < 0) {
      return -1;
    }
    String before = PADDING.trimFrom(value.substring(0, at));
    boolean isInName =
        !before.isEmpty() && at + 1 < value.length() && !BLANKS.matches(value.charAt(at + 1));
    return PrefixEntries.resemblesPrefix(before)
            || (!isInName && earlier.stream().anyMatch(Item::isPrefix))
        ? at
        : -1;
  }

  private static void addWords(String value, int line, List<Item> items) {
    Matcher spaced = PrefixEntries.ADDRESS_AND_NUMBER.matcher(value);
    if (items.isEmpty() && spaced.matches() && PrefixEntries.isLoneAddress(spaced.group(1))) {
      items.add(new Item(spaced.replaceFirst("$1/$2"), line));
      return;
    }
    List<String> words = Splitter.on(BLANKS).omitEmptyStrings().splitToList(value);
    boolean isList = words.stream().allMatch(PrefixEntries::hasShapeOfPrefix);
    (isList ? words : List.of(value)).forEach(word -> items.add(new Item(word, line)));
  }

  private void readRow(List<Item> items) throws IOException {
    boolean isBeforeData = entries.lineOfPrefix().isEmpty();
    boolean hasPrefix = items.stream().anyMatch(Item::isPrefix);
    boolean mayHoldOtherText = hasPrefix || isBeforeData;
    for (Item item : items) {
      if (item.isPrefix()) {
        entries.take(item.text(), item.line());
      } else if (!item.isMistyped()) {
        hasOtherColumns |= hasPrefix;
      } else if (mayHoldOtherText && !PrefixEntries.hasShapeOfPrefix(item.text())) {
        entries.skip(item.text(), item.line());
      } else {
        entries.refuse(item.text(), item.line());
      }
    }
    if (!hasPrefix && !items.isEmpty() && items.stream().noneMatch(Item::isMistyped)) {
      readRowWithoutPrefix(items, isBeforeData);
    }
  }

  private void readRowWithoutPrefix(List<Item> items, boolean isBeforeData) {
    List<String> texts = items.stream().map(Item::text).toList();
    int line = items.get(0).line();
    if (isBeforeData) {
      headings.add(texts);
    } else if (!headings.contains(texts) && texts.stream().noneMatch(PrefixCsv::isTotal)) {
      if (hasOtherColumns) {
        entries.skip(String.join(", ", texts), line, "is a row without a prefix");
      } else {
        entries.refuse(texts.get(0), line);
      }
    }
  }
}
