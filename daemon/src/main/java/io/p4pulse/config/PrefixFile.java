package io.p4pulse.config;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.google.common.base.CharMatcher;
import io.p4pulse.snapshot.FileErrors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/**
 * Reads a list of prefixes in the forms in which such lists are published: one prefix on each line,
 * CSV, or JSON of any structure.
 */
final class PrefixFile {
  private static final int MAX_BYTES = 16 << 20;
  private static final Pattern PREFIX_FIELD_NAME =
      Pattern.compile("(?i).*(prefix|cidr|subnet|network)|(ip|ipv[46])?_?(address)?");

  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_YAML_COMMENTS)
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();

  private PrefixFile() {}

  /** Reads the file. The message of an exception is worded to follow the file's path. */
  static PrefixEntries read(Path path) throws IOException {
    String text = readText(path);
    PrefixEntries entries = new PrefixEntries();
    if (isJson(text)) {
      readJson(text, entries);
    } else {
      PrefixCsv.read(text, entries);
    }
    // An empty list is an error, because it would have another meaning, such as that every network
    // is local.
    if (entries.lineOfPrefix().isEmpty() && entries.problems().isEmpty()) {
      throw new IOException("contains no prefix");
    }
    return entries;
  }

  /** Reads the file. The message of an exception is worded to follow the file's path. */
  static String readText(Path path) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new IOException("cannot be read: " + FileErrors.describe(e), e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IOException("is larger than 16 MiB, the limit for a file of prefixes");
    }
    return YamlText.decode(bytes);
  }

  private static boolean isJson(String text) {
    return text.lines()
        .map(String::strip)
        .filter(line -> !line.isEmpty() && !line.startsWith("#") && !line.startsWith("//"))
        .findFirst()
        .filter(line -> line.startsWith("{") || line.startsWith("["))
        .isPresent();
  }

  private static void readJson(String text, PrefixEntries entries) throws IOException {
    try (JsonParser parser = JSON.createParser(text)) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        if (token == JsonToken.VALUE_STRING || token == JsonToken.FIELD_NAME) {
          readString(parser, entries);
        }
      }
    } catch (JsonProcessingException e) {
      throw new IOException("is not valid JSON: " + e.getOriginalMessage(), e);
    }
  }

  private static void readString(JsonParser parser, PrefixEntries entries) throws IOException {
    String text = CharMatcher.whitespace().trimFrom(parser.getText());
    int line = parser.currentTokenLocation().getLineNr();
    boolean isKey = parser.hasToken(JsonToken.FIELD_NAME);
    if (!isKey && parser.getParsingContext().inObject() && PrefixEntries.isLoneAddress(text)) {
      // A plain address in a field may be a version number or a name server. It gets a warning only
      // if the name of the field suggests a prefix.
      if (PREFIX_FIELD_NAME.matcher(parser.currentName()).matches()) {
        entries.skip(text, line, "is outside a list and has no length such as /32");
      }
    } else if (PrefixEntries.isPrefix(text)) {
      entries.take(text, line);
    } else if (!isKey && PrefixEntries.hasShapeOfPrefix(text)) {
      entries.refuse(text, line);
    } else if (PrefixEntries.resemblesPrefix(text)) {
      entries.skip(text, line);
    }
  }
}
