package io.p4pulse.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.hash.Hashing;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RestartTest {
  @TempDir Path folder;

  private ServiceRig rig;
  private Path state;

  @BeforeEach
  void countFiveOverTwoLivesOfTheSwitch() throws Exception {
    rig = new ServiceRig(folder);
    state = folder.resolve("state.json");
    rig.roundTrips(3, 9000);
    rig.settle();
    rig.restartSwitch();
    rig.settle();
    rig.roundTrips(2, 1000);
    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(5);
  }

  @AfterEach
  void stop() throws IOException {
    rig.close();
  }

  @Test
  void afterAKillTheDistributionIsTheSame() throws Exception {
    JsonNode before = rig.api("rtt");

    rig.killAgent();
    rig.startAgent();
    rig.settle();

    assertThat(rig.api("rtt")).isEqualTo(before);
    assertThat(before.get("max_seconds").asDouble()).isEqualTo(0.009);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theTotalsContinueWhenAgentAndSwitchRestart(boolean isKilled) throws Exception {
    if (isKilled) {
      rig.killAgent();
    } else {
      rig.service.close();
    }
    rig.restartSwitch();
    rig.startAgent();
    rig.settle();
    rig.roundTrips(1, 2000);

    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(6);
    assertThat(rig.api("rtt").get("max_seconds").asDouble()).isEqualTo(0.009);
  }

  // Prometheus treats any decrease as a reset, so after a small decrease it would count the
  // remaining value again.
  @Test
  void savedTotalsOlderThanAScrapeResetToZeroWhenAgentAndSwitchRestart() throws Exception {
    assumeTrue(Files.exists(Path.of("/dev/full")), "a full disk needs /dev/full");
    rig.awaitSaved();
    Path draft = Files.createSymbolicLink(folder.resolve("state.json.new"), Path.of("/dev/full"));
    rig.roundTrips(4, 1000);
    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(9);
    rig.killAgent();
    Files.delete(draft);
    rig.restartSwitch();
    rig.startAgent();
    rig.settle();
    rig.roundTrips(1, 2000);

    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(1);
    assertThat(rig.api("rtt").get("max_seconds").asDouble()).isEqualTo(0.002);
  }

  @Test
  void aDiskThatHangsStopsNeitherPollsNorScrapes() throws Exception {
    rig.awaitSaved();
    Path draft = folder.resolve("state.json.new");
    Tools.require("mkfifo");
    Tools.run("", "mkfifo", draft);

    // An outage causes a save, which hangs because opening the pipe waits for a reader.
    rig.roundTrips(1, 1000);
    rig.settle();
    rig.relay.cut();
    Await.until(rig::step, isUp -> !isUp);
    rig.roundTrips(1, 1000);

    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(7);
    assertThat(rig.api("status").at("/state/writing").asBoolean()).isTrue();
    Files.readAllBytes(Files.move(draft, folder.resolve("pipe")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          (?s).*       | ''           | not a JSON object
          (?s).{200}$  | ''           | not valid JSON
          \\[0,        | [1,          | checksum is wrong
          "version":1  | "version":2  | version 2, which belongs to another release
          """)
  void aDamagedFileIsSetAsideWithAWarning(String pattern, String damage, String reason)
      throws Exception {
    rig.service.close();
    String damaged = Files.readString(state).replaceFirst(pattern, damage);
    Files.writeString(state, damaged);

    rig.startAgent();

    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(2);
    assertThat(rig.api("status").get("recent_errors").toString()).contains(reason);
    try (Stream<Path> files = Files.list(folder)) {
      assertThat(files.filter(file -> file.toString().contains("state.json.damaged-")))
          .singleElement()
          .satisfies(aside -> assertThat(Files.readString(aside)).isEqualTo(damaged));
    }
  }

  @Test
  void aFileOfVersionOneOpens() throws Exception {
    rig.service.close();
    Path fixture = Path.of("src/test/resources/formats/state-1.json");
    // The fixture names another port, which its checksum covers.
    ObjectNode root = (ObjectNode) Cli.parse(Files.readString(fixture));
    assertThat(root.remove("crc32").asLong()).isEqualTo(checksum(root));
    root.put("switch", root.get("switch").asText().replaceFirst(":\\d+", ":" + rig.relay.port()));
    Files.writeString(state, root.put("crc32", checksum(root)).toString());
    rig.restartSwitch();

    rig.startAgent();

    assertThat(rig.settle().get("packets_total")).isEqualTo(10);
    assertThat(rig.api("rtt").get("mean_seconds").asDouble()).isCloseTo(0.0058, within(1e-12));
    assertThat(rig.api("rtt").get("min_seconds").asDouble()).isEqualTo(0.001);
  }

  @Test
  void theTotalsOfAnotherSwitchAreNotRestored() throws Exception {
    rig.service.close();
    String direct =
        Files.readString(rig.config).replace(":" + rig.relay.port(), ":" + rig.switchPort());
    Files.writeString(rig.config, direct);

    rig.startAgent();

    assertThat(rig.settle().get("rtt_seconds_count")).isEqualTo(2);
  }

  private static long checksum(JsonNode root) {
    return Hashing.crc32().hashString(root.toString(), UTF_8).padToLong();
  }
}
