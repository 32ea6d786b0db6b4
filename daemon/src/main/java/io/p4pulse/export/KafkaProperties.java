package io.p4pulse.export;

import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import javax.security.auth.login.AppConfigurationEntry;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.types.Password;
import org.apache.kafka.common.security.JaasContext;

/**
 * Validates the properties of a Kafka producer, without contacting a broker. No message quotes a
 * value, because a value may be a password.
 */
public final class KafkaProperties {
  private static final Set<String> FIXED =
      Set.of("bootstrap.servers", "acks", "key.serializer", "value.serializer");
  private static final List<String> MECHANISMS =
      List.of("GSSAPI", "PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER");
  private static final String JAAS = "sasl.jaas.config";

  private final Map<String, ConfigDef.ConfigKey> known = ProducerConfig.configDef().configKeys();
  private final Map<String, String> given = new TreeMap<>();

  public KafkaProperties(Properties properties) {
    properties
        .stringPropertyNames()
        .forEach(key -> given.put(key, properties.getProperty(key).strip()));
  }

  /**
   * The problems that would stop the producer from working. Each message starts with the property's
   * key.
   */
  public List<String> errors() {
    List<String> errors = new ArrayList<>();
    given.forEach(
        (key, value) -> errorOf(key, value).ifPresent(error -> errors.add(key + ": " + error)));
    if (given.getOrDefault("security.protocol", "").toUpperCase(Locale.ROOT).startsWith("SASL_")
        && !given.containsKey(JAAS)
        && System.getProperty("java.security.auth.login.config") == null) {
      errors.add(JAAS + ": is needed with SASL");
    }
    return errors;
  }

  /** Warnings about keys that have no effect, unless a plug-in reads them. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    LevenshteinDistance near = new LevenshteinDistance(2);
    for (String key : given.keySet()) {
      if (FIXED.contains(key)) {
        warnings.add(key + ": is set by p4pulse, and ignored here");
      } else if (!known.containsKey(key) && !key.startsWith("config.providers")) {
        // A password that was put on a line of its own by mistake is parsed as a key. So an unknown
        // key is quoted only if it resembles a known key.
        warnings.add(
            known.keySet().stream()
                .filter(other -> near.apply(other, key) >= 0)
                .sorted()
                .findFirst()
                .map(
                    other ->
                        key + ": is not a Kafka producer property; did you mean " + other + "?")
                .orElse(
                    "a key is not a Kafka producer property; it is not shown, because it may be a"
                        + " password"));
      }
    }
    return warnings;
  }

  private Optional<String> errorOf(String key, String value) {
    ConfigDef.ConfigKey definition = known.get(key);
    boolean comesFromProvider = given.containsKey("config.providers") && value.contains("${");
    if (definition == null || FIXED.contains(key) || comesFromProvider) {
      return Optional.empty();
    }
    try {
      Object parsed = ConfigDef.parseType(key, value, definition.type);
      if (definition.validator != null) {
        definition.validator.ensureValid(key, parsed);
      }
    } catch (ConfigException e) {
      return Optional.of(
          definition.type == ConfigDef.Type.CLASS
              ? "names a class that is not in the jar"
              : "must be of type "
                  + definition.type.name().toLowerCase(Locale.ROOT)
                  + (definition.validator == null ? "" : ", within " + definition.validator));
    }
    return switch (key) {
      case "transactional.id" -> Optional.of("p4pulse uses no transactions; remove it");
      case "compression.type" ->
          unless(
              Set.of("none", "gzip").contains(value),
              "that codec is not in the jar; use gzip or none");
      case "sasl.mechanism" ->
          unless(
              MECHANISMS.contains(value) || given.containsKey("sasl.client.callback.handler.class"),
              "must be one of " + MECHANISMS);
      case "ssl.keystore.location", "ssl.truststore.location" ->
          unless(new File(value).canRead(), "names a file that cannot be read");
      case JAAS ->
          unless(
              isLoginEntry(value),
              "must be a login module of the jar, with `required`, its options and a semicolon");
      default -> Optional.empty();
    };
  }

  private static boolean isLoginEntry(String text) {
    try {
      for (AppConfigurationEntry entry :
          JaasContext.loadClientContext(Map.of(JAAS, new Password(text))).configurationEntries()) {
        Class.forName(entry.getLoginModuleName());
      }
      return true;
    } catch (ClassNotFoundException | RuntimeException e) {
      return false;
    }
  }

  private static Optional<String> unless(boolean holds, String error) {
    return holds ? Optional.empty() : Optional.of(error);
  }
}
