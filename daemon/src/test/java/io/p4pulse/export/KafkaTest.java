package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real broker, in KRaft mode on loopback. Only -Pkafka has one. */
class KafkaTest {
  private static final String BROKER =
      """
      process.roles=broker,controller
      node.id=1
      listeners=PLAINTEXT://127.0.0.1:%d,CONTROLLER://127.0.0.1:%d
      controller.listener.names=CONTROLLER
      controller.quorum.voters=1@127.0.0.1:%2$d
      broker.session.timeout.ms=3000
      broker.heartbeat.interval.ms=500
      log.cleaner.enable=false
      log.dirs=%s
      """;
  private static final String QUICK = "-XX:TieredStopAtLevel=1";

  @TempDir Path folder;

  @Test
  void everyReportArrivesAcrossARestartOfTheBroker() throws Exception {
    boolean hasBroker = getClass().getResource("/kafka/Kafka.class") != null;
    assertThat(hasBroker || !"true".equals(System.getenv("CI"))).as("run with -Pkafka").isTrue();
    assumeTrue(hasBroker, "run with -Pkafka");
    int port = Tools.freePort();
    Path settings =
        Files.writeString(
            folder.resolve("broker"),
            BROKER.formatted(port, Tools.freePort(), folder.resolve("data")));
    try (Jvm format =
        new Jvm(
            folder.resolve("log"),
            Map.of(),
            QUICK,
            "kafka.tools.StorageTool",
            "format",
            "-t",
            "cDRwdWxzZS10ZXN0LTAwMQ",
            "-c",
            settings)) {
      assertThat(format.process().waitFor()).as(format.log()).isZero();
    }
    SoftSwitch device = new SoftSwitch(0);
    try (SwitchServer server = SwitchServer.listen(device, new InetSocketAddress("127.0.0.1", 0));
        Daemon daemon =
            Daemon.run(
                folder,
                """
                switch: {kind: p4runtime, address: '127.0.0.1:%d', poll_interval: 200ms}
                reordering: {enabled: false}
                reports: {sink: kafka, kafka: {servers: ['127.0.0.1:%d']}}
                """
                    .formatted(server.port(), port))) {
      daemon.await("status", status -> status.at("/switch/up").asBoolean());
      for (int round = 0; round < 2; round++) {
        int before = 2000 * round;
        slowSamples(device, before, 1000);
        daemon.await("rtt", rtt -> rtt.at("/slow/reports_received").asInt() == before + 1000);
        try (Jvm broker =
            new Jvm(folder.resolve("log"), Map.of(), QUICK, "kafka.Kafka", settings)) {
          daemon.await(
              "status",
              status ->
                  status.at("/reports/written").asInt() == before + 1000
                      || !broker.process().isAlive());
          assertThat(broker.process().isAlive()).as(broker.log()).isTrue();
          slowSamples(device, before + 1000, 1000);
          if (round == 1) {
            assertThat(consume(port, 4000))
                .isEqualTo(LongStream.rangeClosed(1, 4000).boxed().toList());
          }
        }
      }
      assertThat(daemon.api("status").at("/reports/dropped").asInt(-1)).isZero();
    }
  }

  @Test
  void aBadPropertyIsNotQuoted() {
    Properties secret = new Properties();
    secret.put("linger.ms", "hunter2");

    try (KafkaSink sink = new KafkaSink(List.of("127.0.0.1:1"), "t", "k", secret)) {
      assertThatThrownBy(() -> sink.write(List.of("{}")))
          .hasMessageContaining("refuses its properties")
          .hasMessageNotContaining("hunter2");
    }
  }

  private static void slowSamples(SoftSwitch device, int first, int count) {
    Frame frame = new Frame();
    for (int i = first; i < first + count; i++) {
      for (Wire wire :
          Script.roundTrip(1000L * i, Script.endpoint("198.18.0.1", 443), i, 200_000)) {
        frame.set(LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.length(), wire.length());
        device.process(frame);
      }
    }
  }

  /** The reports' numbers in order of arrival, without duplicates. */
  private static List<Long> consume(int port, int count) throws Exception {
    Set<Long> numbers = new LinkedHashSet<>();
    Map<String, Object> settings =
        Map.of("bootstrap.servers", "127.0.0.1:" + port, "auto.offset.reset", "earliest");
    try (var consumer =
        new KafkaConsumer<>(settings, new StringDeserializer(), new StringDeserializer())) {
      consumer.assign(List.of(new TopicPartition("p4pulse", 0)));
      Await.until(
          () -> {
            consumer
                .poll(Duration.ofMillis(200))
                .forEach(record -> numbers.add(Cli.parse(record.value()).get("number").asLong()));
            return numbers.size();
          },
          size -> size >= count);
    }
    return List.copyOf(numbers);
  }
}
