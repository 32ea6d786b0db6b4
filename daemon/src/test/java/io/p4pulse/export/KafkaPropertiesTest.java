package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.testing.Cli;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The producer's properties, with no broker. */
class KafkaPropertiesTest {
  private static final String OAUTH =
      "org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule";

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          security.protocol=SASL_SLL      | 2 | security.protocol: must be of type string, within
          compression.type=zstd           | 2 | compression.type: that codec is not in the jar
          transactional.id=hunter2        | 2 | transactional.id: p4pulse uses no transactions
          linger.ms=hunter2               | 2 | linger.ms: must be of type long
          sasl.mechanism=hunter2          | 2 | sasl.mechanism: must be one of
          sasl.jaas.config=hunter2        | 2 | sasl.jaas.config: must be a login module
          security.protocol=SASL_SSL      | 2 | sasl.jaas.config: is needed
          ssl.keystore.location=/hunter2  | 2 | ssl.keystore.location: names a file that cannot be read
          partitioner.class=hunter2       | 2 | partitioner.class: names a class that is not in the jar
          linger.msec=5                   | 0 | did you mean linger.ms?
          hunter2                         | 0 | a key is not a Kafka producer property
          acks=0                          | 0 | acks: is set by p4pulse
          compression.type=gzip           | 0 | ''
          """)
  void checkNamesTheKeyAndNeverTheValue(String line, int exitCode, String message)
      throws IOException {
    Path properties = Files.writeString(folder.resolve("producer"), line);
    String yaml = "reports: {sink: kafka, kafka: {servers: 9092, properties_file: '%s'}}";

    Cli run =
        Cli.run(
            "check",
            "--config",
            Files.writeString(folder.resolve("config"), yaml.formatted(properties)));

    assertThat(run.exitCode()).as(run.err()).isEqualTo(exitCode);
    assertThat(run.err()).contains(message).doesNotContain("hunter2");
    assertThat(run.err().isEmpty()).isEqualTo(message.isEmpty());
  }

  @Test
  void oauthbearerLogsInAndFailsOnlyForLackOfABroker() throws Exception {
    String claims =
        "{\"sub\":\"p4pulse\",\"scope\":\"write\",\"iat\":1,\"exp\":%d}"
            .formatted(Instant.now().getEpochSecond() + 3600);
    Path token =
        Files.writeString(
            folder.resolve("token"),
            encode("{\"alg\":\"none\"}") + "." + encode(claims) + "." + encode("none"));
    Properties properties = new Properties();
    properties.putAll(
        Map.of(
            "security.protocol",
            "SASL_PLAINTEXT",
            "sasl.mechanism",
            "OAUTHBEARER",
            "sasl.jaas.config",
            OAUTH + " required;",
            "sasl.login.callback.handler.class",
            OAUTH.replace("Module", "CallbackHandler"),
            "sasl.oauthbearer.token.endpoint.url",
            token.toUri().toString(),
            "max.block.ms",
            "100"));

    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        KafkaSink sink =
            new KafkaSink(List.of("127.0.0.1:" + silent.getLocalPort()), "t", "k", properties)) {
      assertThatThrownBy(() -> sink.write(List.of("{}")))
          .hasMessageContaining("Topic t not present");
    }
  }

  private static String encode(String part) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(part.getBytes(UTF_8));
  }
}
