package io.p4pulse.config;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.net.InetAddresses;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.FileErrors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Reads a list of prefixes as it is published: one a line, as CSV, or as JSON of any shape. */
final class PrefixFile {
  private static final int MAX_BYTES = 16 << 20;
  private static final Pattern SHAPE =
      Pattern.compile("[\\p{XDigit}:.]*[.:][\\p{XDigit}:.]*/[0-9.]+");
  private static final Splitter FIELDS =
      Splitter.on(CharMatcher.anyOf(",;\t"))
          .trimResults(CharMatcher.anyOf(" \u00a0\"'"))
          .omitEmptyStrings();

  private final Map<String, Integer> lineOfPrefix = new LinkedHashMap<>();

  private PrefixFile() {}

  /** Each prefix once, still as text, with its line. The message of a failure follows the path. */
  static Map<String, Integer> read(Path path) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new IOException("cannot be read: " + FileErrors.describe(e), e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IOException("is larger than 16 MiB, the limit for a file of prefixes");
    }
    String text = YamlText.decode(bytes);
    PrefixFile file = new PrefixFile();
    if (text.stripLeading().startsWith("{") || text.stripLeading().startsWith("[")) {
      file.readJson(text);
    } else {
      file.readLines(text);
    }
    // An empty list would mean something else, such as that every network is local.
    if (file.lineOfPrefix.isEmpty()) {
      throw new IOException("holds no prefix");
    }
    return file.lineOfPrefix;
  }

  private void readJson(String text) throws IOException {
    try (JsonParser parser = new JsonFactory().createParser(text)) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        // A lone address elsewhere may be a version or a name server.
        boolean isItem = parser.getParsingContext().inArray();
        if (token == JsonToken.VALUE_STRING
            && (isItem ? isPrefix(parser.getText()) : SHAPE.matcher(parser.getText()).matches())) {
          add(parser.getText(), parser.currentTokenLocation().getLineNr());
        }
      }
    } catch (JsonProcessingException e) {
      throw new IOException("is not valid JSON: " + e.getOriginalMessage(), e);
    }
  }

  // Other columns, and a heading, are passed over. Any other line without a prefix is a mistake.
  private void readLines(String text) throws IOException {
    int number = 0;
    boolean mayBeHeading = true;
    for (String line : text.lines().toList()) {
      number++;
      List<String> fields = FIELDS.splitToList(line.replaceFirst("#.*", ""));
      List<String> prefixes = fields.stream().filter(PrefixFile::isPrefix).toList();
      if (fields.isEmpty()) {
        continue;
      }
      boolean isHeading = mayBeHeading && !fields.get(0).matches("[0-9].*|.*[:/].*");
      for (String prefix : prefixes.isEmpty() && !isHeading ? fields.subList(0, 1) : prefixes) {
        add(prefix, number);
      }
      mayBeHeading = false;
    }
  }

  private static boolean isPrefix(String text) {
    return SHAPE.matcher(text).matches() || InetAddresses.isInetAddress(text);
  }

  private void add(String prefix, int line) throws IOException {
    lineOfPrefix.putIfAbsent(prefix, line);
    if (lineOfPrefix.size() > Network.MAX_LISTED) {
      throw new IOException("holds more than " + Network.MAX_LISTED + " prefixes, the limit");
    }
  }
}
