package io.p4pulse.config;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.module.SimpleDeserializers;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.google.common.net.HostAndPort;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.target.ElectionId;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Function;

/** Lets Jackson read each type of value in all the forms that {@link Values} accepts. */
final class ValueDeserializers {
  private ValueDeserializers() {}

  /**
   * Creates the Jackson module. While a section is being bound, the context attribute {@link
   * Section} must contain the key of that section.
   */
  static SimpleModule module(KeyLines lines) {
    SimpleModule values = new SimpleModule();
    values.setDeserializers(new EnumDeserializers());
    return values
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
        .addDeserializer(Network.class, new PrefixDeserializer(lines))
        .addDeserializer(PortPair.class, new Reader<>(Values::portPair));
  }

  private static <T> JsonDeserializer<T> fromText(Function<String, T> parse) {
    return new Reader<>(node -> parse.apply(node.asText().strip()));
  }

  /** Reads any enum by the names of its constants. */
  private static final class EnumDeserializers extends SimpleDeserializers {
    @Override
    public JsonDeserializer<?> findEnumDeserializer(
        Class<?> type, DeserializationConfig config, BeanDescription description) {
      return fromText(text -> Values.oneOf(type.getEnumConstants(), text));
    }
  }

  /** Reads a prefix, and warns if it may not be the prefix that the user intended. */
  private static final class PrefixDeserializer extends JsonDeserializer<Network> {
    private final JsonDeserializer<Network> reader = fromText(Network::parseMasked);
    private final KeyLines lines;

    PrefixDeserializer(KeyLines lines) {
      this.lines = lines;
    }

    @Override
    public Network deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      String text = parser.getText().strip();
      // The position is saved first, because reading the value advances the parser.
      String pointer = parser.getParsingContext().pathAsPointer().toString();
      boolean isListed = parser.getParsingContext().inArray();
      Network network = reader.deserialize(parser, context);
      if (Network.hasHostBits(text)) {
        lines.warn(
            keyOf(pointer, context),
            text + " has host bits set, so it is read as " + network.text());
      } else if (isListed
          && (text.endsWith("::") || (text.endsWith(".0") && network.length() == Network.BITS))) {
        lines.warn(
            keyOf(pointer, context),
            text + " is a single address; for a network, add the prefix length");
      }
      return network;
    }

    private static String keyOf(String pointer, DeserializationContext context) {
      return KeyLines.child(
          (String) context.getAttribute(Section.class),
          pointer.substring(1).replaceAll("/([0-9]+)", "[$1]").replace('/', '.'));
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
