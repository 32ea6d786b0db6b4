package io.p4pulse.config;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.google.common.base.CaseFormat;
import com.google.common.net.HostAndPort;
import io.dropwizard.configuration.ConfigurationException;
import io.dropwizard.configuration.ConfigurationValidationException;
import io.dropwizard.configuration.YamlConfigurationFactory;
import io.dropwizard.validation.BaseValidator;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.fridge.DelaySettings;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.measure.rtt.RttSettings;
import io.p4pulse.target.Access;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.bfrt.PortSettings;
import io.p4pulse.target.bfrt.TofinoSettings;
import io.p4pulse.target.tofino.Profile;
import jakarta.validation.ConstraintViolation;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Turns a complete tree into a validated {@link Config}, and a failure into a key and a line. */
final class Binder extends YamlConfigurationFactory<Config> {
  Binder() {
    super(Config.class, BaseValidator.newValidator(), newMapper(), "p4pulse.config");
  }

  Config bind(JsonNode tree, KeyLines lines) throws ConfigException {
    try {
      return build(tree, "config");
    } catch (ConfigurationValidationException e) {
      throw new ConfigException(
          e.getConstraintViolations().stream()
              .map(violation -> lines.error(key(violation), violation.getMessage()).getMessage())
              .sorted()
              .collect(Collectors.joining("\n")));
    } catch (ConfigurationException | IOException e) {
      if (e.getCause() instanceof JsonMappingException refusal) {
        throw lines.error(key(refusal), refusal.getOriginalMessage());
      }
      throw lines.error("", String.valueOf(e.getMessage()));
    }
  }

  private static String key(ConstraintViolation<?> violation) {
    String path =
        violation
            .getPropertyPath()
            .toString()
            .replaceFirst("^device", "switch")
            .replace(".<list element>", "");
    return CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_UNDERSCORE, path);
  }

  private static String key(JsonMappingException refusal) {
    String key = "";
    for (JsonMappingException.Reference step : refusal.getPath()) {
      String name = step.getFieldName();
      key = name == null ? key + "[" + step.getIndex() + "]" : KeyLines.child(key, name);
    }
    return key;
  }

  private static ObjectMapper newMapper() {
    SimpleModule values =
        new SimpleModule()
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
            .addDeserializer(Network.class, fromText(Network::parse))
            .addDeserializer(PortPair.class, new Reader<>(Values::portPair));
    addChoice(values, SwitchSettings.Kind.class);
    addChoice(values, Access.class);
    addChoice(values, InstallPolicy.class);
    addChoice(values, RttSettings.WhenFull.class);
    addChoice(values, DelaySettings.Combine.class);
    addChoice(values, ReorderingSettings.Senders.class);
    addChoice(values, ReorderingSettings.Reporting.class);
    addChoice(values, FineCombSettings.Mode.class);
    addChoice(values, Link.Role.class);
    addChoice(values, Filter.Protocol.class);
    addChoice(values, Profile.class);
    addChoice(values, TofinoSettings.Binding.class);
    addChoice(values, ReportSettings.Kind.class);
    addChoice(values, PortSettings.Fec.class);
    addChoice(values, PortSettings.AutoNegotiation.class);
    return new ObjectMapper()
        .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
        .registerModule(values);
  }

  private static <T extends Enum<T>> void addChoice(SimpleModule module, Class<T> type) {
    module.addDeserializer(type, fromText(text -> Values.choice(type, text)));
  }

  private static <T> JsonDeserializer<T> fromText(Function<String, T> parse) {
    return new Reader<>(node -> parse.apply(node.asText().strip()));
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
