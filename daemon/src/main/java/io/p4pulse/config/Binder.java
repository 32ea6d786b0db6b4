package io.p4pulse.config;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.module.SimpleDeserializers;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CaseFormat;
import com.google.common.net.HostAndPort;
import io.dropwizard.validation.BaseValidator;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.target.ElectionId;
import jakarta.validation.ConstraintViolation;
import jakarta.validation.Validator;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Turns a complete tree into a validated {@link Config}, and a failure into a key and a line. */
final class Binder {
  private static final ObjectMapper MAPPER = newMapper();
  private static final Validator VALIDATOR = BaseValidator.newValidator();

  private final KeyLines lines;
  private final List<String> violations = new ArrayList<>();

  Binder(KeyLines lines) {
    this.lines = lines;
  }

  /** Takes the sections out of the tree. */
  Config bind(ObjectNode root, List<Section> sections) throws ConfigException {
    List<Object> settings = new ArrayList<>();
    for (Section section : sections) {
      settings.add(bind(root.remove(section.key()), section.type(), section.key()));
    }
    root.putObject("sections");
    Config config = bind(root, Config.class, "");
    if (!violations.isEmpty()) {
      throw new ConfigException(violations.stream().sorted().collect(Collectors.joining("\n")));
    }
    return config.with(settings);
  }

  private <T> T bind(JsonNode node, Class<T> type, String key) throws ConfigException {
    try {
      T value =
          MAPPER
              .reader()
              .withAttribute(Warnings.class, new Warnings(lines, key))
              .treeToValue(node, type);
      for (ConstraintViolation<T> violation : VALIDATOR.validate(value)) {
        violations.add(lines.error(key(key, violation), violation.getMessage()).getMessage());
      }
      return value;
    } catch (JsonMappingException refusal) {
      throw lines.error(key(key, refusal), refusal.getOriginalMessage());
    } catch (JsonProcessingException e) {
      throw lines.error(key, e.getOriginalMessage());
    }
  }

  private static String key(String section, ConstraintViolation<?> violation) {
    String path =
        violation
            .getPropertyPath()
            .toString()
            .replaceFirst("^device", "switch")
            .replace(".<list element>", "");
    return KeyLines.child(section, CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_UNDERSCORE, path));
  }

  private static String key(String section, JsonMappingException refusal) {
    String key = section;
    for (JsonMappingException.Reference step : refusal.getPath()) {
      String name = step.getFieldName();
      key = name == null ? key + "[" + step.getIndex() + "]" : KeyLines.child(key, name);
    }
    return key;
  }

  private static ObjectMapper newMapper() {
    SimpleModule values = new SimpleModule();
    values.setDeserializers(new Choices());
    values
        .addDeserializer(int.class, fromText(Values::smallNumber))
        .addDeserializer(Integer.class, fromText(Values::smallNumber))
        .addDeserializer(long.class, fromText(Values::wholeNumber))
        .addDeserializer(double.class, fromText(Values::number))
        .addDeserializer(Double.class, fromText(Values::number))
        .addDeserializer(FineCombSettings.Offset.class, fromText(Values::offset))
        .addDeserializer(boolean.class, fromText(Values::flag))
        .addDeserializer(Duration.class, fromText(Values::duration))
        .addDeserializer(HostAndPort.class, fromText(Values::address))
        .addDeserializer(ElectionId.class, fromText(Values::electionId))
        .addDeserializer(Network.class, new Prefixes())
        .addDeserializer(PortPair.class, new Reader<>(Values::portPair));
    return new ObjectMapper()
        .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
        .registerModule(values);
  }

  private static <T> JsonDeserializer<T> fromText(Function<String, T> parse) {
    return new Reader<>(node -> parse.apply(node.asText().strip()));
  }

  /** Reads any enum by the names of its constants. */
  private static final class Choices extends SimpleDeserializers {
    @Override
    public JsonDeserializer<?> findEnumDeserializer(
        Class<?> type, DeserializationConfig config, BeanDescription description) {
      return fromText(text -> Values.oneOf(type.getEnumConstants(), text));
    }
  }

  /** Where the warnings about one section go. */
  private record Warnings(KeyLines lines, String section) {
    void add(String pointer, String warning) {
      String path = pointer.substring(1);
      lines.warn(
          KeyLines.child(section, path.replaceAll("/([0-9]+)", "[$1]").replace('/', '.')), warning);
    }
  }

  /** Reads a prefix, and warns where it may not be the one that was meant. */
  private static final class Prefixes extends JsonDeserializer<Network> {
    private final JsonDeserializer<Network> reader = fromText(Network::parseMasked);

    @Override
    public Network deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      String text = parser.getText().strip();
      // Reading the value moves the parser on.
      String path = parser.getParsingContext().pathAsPointer().toString();
      boolean isListed = parser.getParsingContext().inArray();
      Network network = reader.deserialize(parser, context);
      Warnings warnings = (Warnings) context.getAttribute(Warnings.class);
      if (Network.hasHostBits(text)) {
        warnings.add(
            path, text + " has bits set past its length, and is taken as " + network.text());
      } else if (isListed
          && (text.endsWith("::") || (text.endsWith(".0") && network.length() == Network.BITS))) {
        warnings.add(path, text + " is one address; for a network, add its length");
      }
      return network;
    }
  }

  private static final class Reader<T> extends JsonDeserializer<T> {
    private final Function<JsonNode, T> parse;

    Reader(Function<JsonNode, T> parse) {
      this.parse = parse;
    }

    @Override
    public T deserialize(JsonParser parser, DeserializationContext context) throws IOException {
      JsonNode node = context.readTree(parser);
      try {
        return parse.apply(node);
      } catch (IllegalArgumentException e) {
        throw JsonMappingException.from(parser, node + " " + e.getMessage());
      }
    }
  }
}
