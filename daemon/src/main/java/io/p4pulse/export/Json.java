package io.p4pulse.export;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.List;

/**
 * Writes documents as JSON. All non-ASCII characters are escaped, so the output is valid in any
 * locale.
 */
public final class Json {
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
          .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
          .build();

  private Json() {}

  public static String format(Document document) {
    return text(document, true) + "\n";
  }

  /**
   * Like {@link #format}, but streams the text instead of holding it in memory. The writer stays
   * open.
   */
  @Internal
  public static void print(Document document, Writer text) {
    write(document, true, text);
    try {
      text.write("\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Formats a document, or a list of documents. */
  static String formatAny(Object body) {
    return text(body, true) + "\n";
  }

  /** Formats a document on one line, without a line terminator. */
  static String line(Document document) {
    return text(document, false);
  }

  private static String text(Object document, boolean isPretty) {
    StringWriter text = new StringWriter();
    write(document, isPretty, text);
    return text.toString();
  }

  private static void write(Object document, boolean isPretty, Writer text) {
    try (JsonGenerator out = FACTORY.createGenerator(text)) {
      write(document, isPretty ? out.useDefaultPrettyPrinter() : out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void write(Object value, JsonGenerator out) throws IOException {
    if (value instanceof Document document) {
      out.writeStartObject();
      for (var field : document.fields().entrySet()) {
        out.writeFieldName(field.getKey());
        write(field.getValue(), out);
      }
      out.writeEndObject();
    } else if (value instanceof List<?> items) {
      out.writeStartArray();
      for (Object item : items) {
        write(item, out);
      }
      out.writeEndArray();
    } else if (value instanceof String text) {
      out.writeString(text);
    } else if (value instanceof Long count) {
      out.writeNumber(count.longValue());
    } else {
      out.writeObject(value);
    }
  }
}
