package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The daemon as a process, killed and replaced, on a real bmv2 that is killed too. */
@Tag("bmv2")
class RestartBmv2Test {
  private static final int TRIPS = 100;

  @TempDir Path folder;
  private Namespace device;
  private int trips;

  @Test
  void theCountsOutliveEachRestart() throws Exception {
    try (Namespace namespace = new Namespace(folder, 1)) {
      device = namespace;
      device.startSwitch("tcp");
      try (Jvm first = agent("main", 2)) {
        playAndAwait(first, 1);
      }
      play();

      try (Jvm second = agent("main", 2)) {
        playAndAwait(second, 3);
        assertThat(second.log()).doesNotContain("install");
        for (int life = 1; life <= 3; life++) {
          Scrape before = Scrape.of(second.port());
          device.restartSwitch();
          int restarts = life;
          Await.until(
              () -> Scrape.of(second.port()), now -> now.get("switch_restarts_total") == restarts);
          assertThat(playAndAwait(second, 3 + life).fallenSince(before)).isEmpty();
        }
        assertThat(second.log()).contains("install");
      }

      try (Jvm third = agent("main", 2)) {
        playAndAwait(third, 7);
        try (Jvm backup = agent("backup", 1)) {
          Await.until(backup::log, log -> log.contains("primary"));
          playAndAwait(third, 8);
          assertThat(Scrape.of(backup.port()).get("switch_up")).isZero();
          third.close();
          // The switch has seen three rounds since its last restart.
          playAndAwait(backup, 4);
          assertThat(backup.log()).doesNotContain("install");
        }
      }
    }
  }

  private Jvm agent(String name, int electionId) throws IOException {
    Path home = Files.createDirectories(folder.resolve(name));
    String config =
        device.section().replace("{", "{election_id: " + electionId + ", ")
            + "http: {listen: '127.0.0.1:0'}\nlocal_networks: [10.0.0.0/8]\nstate_directory: "
            + home;
    Path file = Files.writeString(home.resolve("config.yaml"), config);
    return Jvm.p4pulse(home.resolve("log"), Map.of(), "run", "--config", file);
  }

  private Scrape playAndAwait(Jvm agent, int rounds) throws Exception {
    Await.until(() -> Scrape.of(agent.port()), scrape -> scrape.get("switch_up") == 1);
    play();
    Scrape scrape =
        Await.until(
            () -> Scrape.of(agent.port()), now -> now.get("packets_total") >= 2 * TRIPS * rounds);
    scrape =
        Await.until(
            () -> Scrape.of(agent.port()), now -> now.get("rtt_seconds_count") >= TRIPS * rounds);
    assertThat(scrape.get("rtt_seconds_count")).isEqualTo(TRIPS * rounds);
    assertThat(scrape.get("packets_total")).isEqualTo(2 * TRIPS * rounds);
    return scrape;
  }

  private void play() throws InterruptedException {
    for (int i = 0; i < TRIPS; i++) {
      for (Wire wire : Script.roundTrip(0, Script.endpoint("198.18.0.1", 443), ++trips, 1)) {
        device.send(1, wire.bytes());
        Thread.sleep(10);
      }
    }
  }
}
