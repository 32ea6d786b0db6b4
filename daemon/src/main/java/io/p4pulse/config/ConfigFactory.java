package io.p4pulse.config;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CaseFormat;
import io.dropwizard.configuration.ConfigurationException;
import io.dropwizard.configuration.ConfigurationValidationException;
import io.dropwizard.configuration.YamlConfigurationFactory;
import io.dropwizard.validation.BaseValidator;
import jakarta.validation.ConstraintViolation;
import jakarta.validation.Valid;
import jakarta.validation.Validator;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Dropwizard's configuration factory, which reads a {@link TolerantSource}, applies the overrides,
 * binds the values and validates them. This subclass adds the defaults that depend on other keys,
 * and gives each error its file, line and key.
 */
final class ConfigFactory extends YamlConfigurationFactory<ConfigFactory.BoundConfig> {
  // Dropwizard would apply the system properties in an undefined order, and after the defaults that
  // depend on other keys. It is therefore given a prefix that no property has, and build() passes
  // each override to it explicitly.
  private static final String NO_PREFIX = "\0";
  private static final Validator VALIDATOR = BaseValidator.newValidator();

  private final ConfigRules rules;
  private final KeyLines lines;
  private final Overrides overrides;

  ConfigFactory(ConfigRules rules, KeyLines lines, Overrides overrides) {
    super(BoundConfig.class, VALIDATOR, newMapper(rules, lines), NO_PREFIX);
    this.rules = rules;
    this.lines = lines;
    this.overrides = overrides;
  }

  Config load(TolerantSource source, String name) throws ConfigException {
    try {
      BoundConfig bound = build(source, name);
      return bound.general.with(bound.sections.values());
    } catch (ConfigurationValidationException e) {
      throw new ConfigException(
          e.getConstraintViolations().stream()
              .map(violation -> lines.error(keyOf(violation), violation.getMessage()).getMessage())
              .sorted()
              .collect(Collectors.joining("\n")));
    } catch (ConfigurationException | IOException e) {
      if (e.getCause() instanceof ConfigException cause) {
        throw cause;
      }
      throw e.getCause() instanceof JsonMappingException cause
          ? lines.error(keyOf(cause), cause.getOriginalMessage())
          : lines.error("", String.valueOf(e.getMessage()));
    }
  }

  // TolerantSource writes the JSON subset of YAML. A JSON parser reads it, because long lists of
  // prefixes exceed the size limit of the YAML parser.
  @Override
  protected JsonParser createParser(InputStream input) throws IOException {
    return mapper.createParser(input);
  }

  @Override
  protected BoundConfig build(JsonNode root, String path)
      throws IOException, ConfigurationException {
    try {
      ConfigTree tree = new ConfigTree(root, lines);
      overrides.apply(tree, (key, value) -> addOverride(root, key, value));
      Defaults.fillDependent(tree);
      rules.fillDefaults(tree);
    } catch (ConfigException e) {
      throw new IOException(e);
    }
    return super.build(root, path);
  }

  private static ObjectMapper newMapper(ConfigRules rules, KeyLines lines) {
    return new ObjectMapper()
        .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
        .registerModule(
            ValueDeserializers.module(lines)
                .addDeserializer(BoundConfig.class, new SectionsDeserializer(rules)));
  }

  private static String keyOf(ConstraintViolation<?> violation) {
    String path =
        violation
            .getPropertyPath()
            .toString()
            .replaceFirst("^general\\.device", "switch")
            .replaceFirst("^general\\.|^sections\\[(\\w+)]", "$1")
            .replace(".<list element>", "");
    return CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_UNDERSCORE, path);
  }

  private static String keyOf(JsonMappingException cause) {
    String key = "";
    for (JsonMappingException.Reference step : cause.getPath()) {
      String name = step.getFieldName();
      key = name == null ? key + "[" + step.getIndex() + "]" : KeyLines.child(key, name);
    }
    return key;
  }

  /**
   * The object that Dropwizard validates: the general keys, and the section of each measurement.
   */
  static final class BoundConfig {
    private final @Valid Config general;
    private final Map<String, @Valid Object> sections;

    private BoundConfig(Config general, Map<String, Object> sections) {
      this.general = general;
      this.sections = sections;
    }
  }

  /** Binds each measurement's section to its own type, and the remaining keys to the config. */
  private static final class SectionsDeserializer extends JsonDeserializer<BoundConfig> {
    private final ConfigRules rules;

    SectionsDeserializer(ConfigRules rules) {
      this.rules = rules;
    }

    @Override
    public BoundConfig deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      ObjectNode root = (ObjectNode) context.readTree(parser);
      Map<String, Object> sections = new HashMap<>();
      for (Section section : rules.sections()) {
        context.setAttribute(Section.class, section.key());
        try {
          JsonNode node = root.remove(section.key());
          sections.put(section.key(), context.readTreeAsValue(node, section.type()));
        } catch (JsonMappingException e) {
          throw JsonMappingException.wrapWithPath(e, root, section.key());
        }
      }
      context.setAttribute(Section.class, "");
      root.putObject("sections");
      return new BoundConfig(context.readTreeAsValue(root, Config.class), sections);
    }
  }
}
