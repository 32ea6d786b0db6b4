package io.p4pulse.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.reader.ReaderException;

/** Reads and decodes a config file, and parses it into YAML nodes that have line numbers. */
public final class YamlText {
  private static final int MAX_BYTES = 1 << 20;
  private static final String BYTE_ORDER_MARK = "\ufeff";

  // YAML allows tabs after a colon, before a comment and at the end of a line, but the parser
  // rejects them. This pattern finds those places.
  private static final Pattern INSIGNIFICANT_BLANKS =
      Pattern.compile("(?m)(?<![ \\t])[ \\t]++(?=$|#)|(?<=[:,-])[ \\t]++");

  private YamlText() {}

  public static byte[] read(Path file) throws ConfigException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw ConfigException.inFile(file, "larger than 1 MiB, the limit for a config file");
      }
      return bytes;
    } catch (NoSuchFileException e) {
      throw ConfigException.inFile(file, "no such file");
    } catch (AccessDeniedException e) {
      throw ConfigException.inFile(file, "permission denied");
    } catch (IOException e) {
      throw ConfigException.inFile(file, "cannot be read: " + e.getMessage());
    }
  }

  /** Returns the file's only YAML document, or nothing if the file is empty. */
  static Optional<Node> parse(byte[] bytes, Variables variables, KeyLines lines)
      throws ConfigException {
    String text = variables.hide(withPlainSpaces(decode(bytes)));
    List<Node> documents = new ArrayList<>();
    try {
      for (Node node : new Yaml(new LoaderOptions()).composeAll(new StringReader(text))) {
        if (!node.getTag().equals(Tag.NULL)) {
          documents.add(node);
        }
      }
    } catch (MarkedYAMLException e) {
      throw syntaxError(e, lines);
    } catch (ReaderException e) {
      int at = Math.max(0, text.indexOf(e.getCodePoint()));
      throw lines.errorAt(
          (int) text.substring(0, at).chars().filter(c -> c == '\n').count() + 1,
          "",
          String.format(
              "not YAML text: it contains the control character U+%04X", e.getCodePoint()));
    } catch (YAMLException e) {
      throw lines.errorAt(1, "", "not valid YAML: " + e.getMessage());
    }
    if (documents.size() > 1) {
      throw lines.errorAt(
          line(documents.get(1)),
          "",
          "a second YAML document starts here; a config file may contain only one");
    }
    return documents.stream().findFirst();
  }

  static int line(Node node) {
    return node.getStartMark().getLine() + 1;
  }

  private static ConfigException syntaxError(MarkedYAMLException e, KeyLines lines) {
    Mark problem = e.getProblemMark();
    Mark context = e.getContextMark();
    String reason =
        String.valueOf(e.getProblem()).contains("(TAB)")
            ? "found a tab, but YAML must be indented with spaces"
            : e.getProblem();
    if (context != null && problem != null && context.getLine() != problem.getLine()) {
      reason += " (" + e.getContext() + " from line " + (context.getLine() + 1) + ")";
    }
    return lines.errorAt(
        problem == null ? 1 : problem.getLine() + 1, "", "not valid YAML: " + reason);
  }

  private static String withPlainSpaces(String text) {
    // Text copied from a web page may have no-break spaces, which look like spaces and are never
    // intended.
    return INSIGNIFICANT_BLANKS
        .matcher(text.replace('\u00a0', ' '))
        .replaceAll(blank -> blank.group().replace('\t', ' '));
  }

  /** Decodes text in UTF-8, UTF-16, UTF-32 or Windows-1252, and removes a byte-order mark. */
  public static String decode(byte[] bytes) {
    String text;
    try {
      text = charset(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      // Keys and numbers are ASCII, so a wrong guess at a legacy encoding affects little but
      // comments.
      text = new String(bytes, Charset.forName("windows-1252"));
    }
    return text.startsWith(BYTE_ORDER_MARK) ? text.substring(1) : text;
  }

  // Detects the encoding from the byte-order mark, or else from the zero bytes of a first character
  // that is ASCII.
  private static Charset charset(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (start.matches("0000(feff|00..)")) {
      return Charset.forName("UTF-32BE");
    }
    if (start.matches("(fffe|..00)0000")) {
      return Charset.forName("UTF-32LE");
    }
    if (start.matches("(feff|00..).*")) {
      return StandardCharsets.UTF_16BE;
    }
    return start.matches("(fffe|..00).*") ? StandardCharsets.UTF_16LE : UTF_8;
  }
}
