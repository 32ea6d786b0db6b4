package io.p4pulse.config;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Iterables;
import io.p4pulse.Internal;
import io.p4pulse.Printable;
import io.p4pulse.measure.Network;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVRecord;

/**
 * Reads a CSV file of prefixes and their names. The prefix may be in any column. The name is taken
 * from the column with a heading such as "name" or "customer", or else from the first other column
 * that is not a number. Title, heading and total rows are skipped.
 */
@Internal
public final class NamesFile {
  private static final int MAX_NAME_LENGTH = 200;
  private static final int MAX_WARNINGS = 20;
  private static final List<Pattern> NAME_HEADINGS =
      Stream.of(
              "(customer|site|network)?[ _-]?name",
              "customer|site|kunde|label|owner|org(ani[sz]ation)?",
              "descr(iption)?")
          .map(regex -> Pattern.compile(regex, Pattern.CASE_INSENSITIVE))
          .toList();
  private static final Pattern PREFIX_AND_NAME = Pattern.compile("(\\S+)\\s+(.+)");
  private static final CharMatcher PADDING =
      CharMatcher.whitespace().or(CharMatcher.anyOf("\u200b\ufeff"));

  private final Map<Network, String> names = new LinkedHashMap<>();
  private final Map<Network, Integer> lines = new HashMap<>();
  private final Set<List<String>> headings = new HashSet<>();
  private final Consumer<String> warn;
  private int nameColumn = -1;
  private int warnings;

  private NamesFile(Consumer<String> warn) {
    this.warn = warn;
  }

  /** Reads the file. Error messages and warnings are worded to follow the file's path. */
  public static Map<Network, String> read(Path path, Consumer<String> warn) throws IOException {
    NamesFile file = new NamesFile(warn);
    PrefixCsv.forEachRow(PrefixFile.readText(path), file::readRow);
    if (file.names.isEmpty()) {
      throw new IOException(
          "contains no prefix with a name; a row should look like 192.0.2.0/24,Acme");
    }
    return file.names;
  }

  private void readRow(CSVRecord row, int line) throws IOException {
    List<String> cells = cellsOf(row);
    List<String> prefixes =
        cells.stream().map(PrefixCsv.PADDING::trimFrom).filter(PrefixEntries::isPrefix).toList();
    if (prefixes.isEmpty()) {
      readRowWithoutPrefix(cells, line);
      return;
    }
    Optional<String> name = nameIn(cells);
    // A plain address in the same row as a prefix is something else, such as its gateway.
    String prefix =
        prefixes.stream().filter(each -> each.contains("/")).findFirst().orElse(prefixes.get(0));
    if (name.isEmpty()) {
      skip(line, prefix + " has no name");
      return;
    }
    add(prefix, name.get(), line);
    for (String other : prefixes) {
      if (other.contains("/") && !other.equals(prefix)) {
        add(other, name.get(), line);
      }
    }
  }

  // In a list that was typed by hand, only spaces may separate a prefix from its name.
  private static List<String> cellsOf(CSVRecord row) {
    List<String> cells = row.stream().map(PADDING::trimFrom).toList();
    Matcher spaced = PREFIX_AND_NAME.matcher(String.join(", ", cells));
    return spaced.matches()
            && !PrefixEntries.isPrefix(cells.get(0))
            && PrefixEntries.isPrefix(spaced.group(1))
        ? List.of(spaced.group(1), spaced.group(2))
        : cells;
  }

  private Optional<String> nameIn(List<String> cells) {
    if (nameColumn >= 0) {
      return cells.stream().skip(nameColumn).limit(1).filter(cell -> !cell.isEmpty()).findFirst();
    }
    List<String> others =
        cells.stream()
            .filter(
                cell ->
                    !cell.isEmpty() && !PrefixEntries.isPrefix(PrefixCsv.PADDING.trimFrom(cell)))
            .toList();
    return others.stream()
        .filter(cell -> !cell.matches("[0-9]+"))
        .findFirst()
        .or(() -> others.stream().findFirst());
  }

  private void add(String text, String name, int line) throws IOException {
    Network prefix = Network.parseMasked(text);
    String earlier = names.putIfAbsent(prefix, CharMatcher.whitespace().collapseFrom(name, ' '));
    lines.putIfAbsent(prefix, line);
    if (earlier != null && !earlier.equals(CharMatcher.whitespace().collapseFrom(name, ' '))) {
      throw new IOException(
          "line %d: %s already has a different name in line %d"
              .formatted(line, prefix.text(), lines.get(prefix)));
    } else if (name.length() > MAX_NAME_LENGTH) {
      throw new IOException(
          "line %d: the name is longer than %d characters; check for a missing closing quote"
              .formatted(line, MAX_NAME_LENGTH));
    } else if (names.size() > Network.MAX_LISTED) {
      throw new IOException("names more than " + Network.MAX_LISTED + " prefixes");
    } else if (Network.hasHostBits(text)) {
      note(line, text + " has host bits set, so it is read as " + prefix.text());
    }
  }

  private void readRowWithoutPrefix(List<String> cells, int line) throws IOException {
    for (String cell : cells) {
      if (PrefixEntries.hasShapeOfPrefix(cell)
          || (!names.isEmpty() && PrefixEntries.resemblesPrefix(cell))) {
        throw new IOException(
            "line %d: '%s' is not a prefix such as 192.0.2.0/24"
                .formatted(line, Printable.line(cell)));
      }
    }
    if (lines.isEmpty()) {
      headings.add(cells);
      nameColumn = cells.size() < 2 || nameColumnOf(cells) < 0 ? nameColumn : nameColumnOf(cells);
    } else if (!headings.contains(cells)
        && cells.stream().noneMatch(PrefixCsv::isTotal)
        && !String.join("", cells).isEmpty()) {
      skip(line, "it has no prefix");
    }
  }

  private static int nameColumnOf(List<String> headings) {
    return NAME_HEADINGS.stream()
        .mapToInt(heading -> Iterables.indexOf(headings, cell -> heading.matcher(cell).matches()))
        .filter(column -> column >= 0)
        .findFirst()
        .orElse(-1);
  }

  private void skip(int line, String reason) {
    note(line, "skipped, because " + reason);
  }

  private void note(int line, String text) {
    if (++warnings <= MAX_WARNINGS) {
      warn.accept(
          "line "
              + line
              + ": "
              + text
              + (warnings == MAX_WARNINGS ? "; further such lines are not listed" : ""));
    }
  }
}
