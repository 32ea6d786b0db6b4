package io.p4pulse.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.net.HostAndPort;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which changes of the config file the daemon applies when no reload was requested. */
class WatcherTest {
  @TempDir Path folder;
  private ServiceRig rig;

  @BeforeEach
  void start() throws Exception {
    rig = new ServiceRig(folder, true);
  }

  @AfterEach
  void stop() throws IOException {
    rig.close();
  }

  @Test
  void aFileThatRemovesTheTokenIsAppliedOnlyOnRequest() throws Exception {
    String open = Files.readString(rig.config).replaceFirst("http: .*", "");

    Files.writeString(rig.config, open);

    awaitRefusal("http.token_file: was removed");
    assertThat(statusWithoutToken()).isEqualTo(401);
    assertThat(rig.reload(open).statusCode()).isEqualTo(200);
    assertThat(statusWithoutToken()).isEqualTo(200);
    assertThat(rig.api("status").get("recent_errors").toString())
        .contains("no longer need a token");
  }

  @Test
  void noNumberOfOtherWarningsHidesThatTheTokenIsGone() throws Exception {
    Path list = Files.writeString(folder.resolve("list"), "10.0.0.0/8,10.0.0.O/8\n".repeat(30));
    String open =
        Files.readString(rig.config)
            .replaceFirst("http: .*", "")
            .replace("[10.0.0.0/8]", "[" + "10.0.0.1/8, ".repeat(12) + "{file: '" + list + "'}]");

    assertThat(rig.reload(open).statusCode()).isEqualTo(200);

    assertThat(rig.api("status").get("recent_errors").toString())
        .contains("no longer need a token");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", " \n", "# only a comment\n", "---\n", "{}"})
  void theEmbeddedSwitchKeepsItsConfigWhenTheFileIsEmptied(String empty) throws Exception {
    Path file = Files.writeString(folder.resolve("own.yaml"), "rtt: {slow_threshold: 7ms}");
    try (SwitchServer server = SwitchServer.embedded(new SoftSwitch(0));
        Service service =
            new Service(
                ConfigSource.read(file, false, Map.of()),
                HostAndPort.fromParts("127.0.0.1", 0),
                WindowClock.real(),
                (measurements, tls) -> Connectors.own(server, measurements),
                () -> Document.EMPTY,
                rig.saboteur.hooks(ServiceRig.LOOK))) {
      Files.writeString(file, empty);

      JsonNode config =
          Await.until(
              () -> {
                service.agent().step();
                return Cli.parse(Daemon.send("GET", service.port(), "/api/v1/status").body())
                    .get("config");
              },
              found -> found.get("reloads").asInt() > 0);

      assertThat(config.path("reason").asText()).contains("is empty");
      assertThat(Daemon.send("GET", service.port(), "/api/v1/rtt").body()).contains("0.007");
    }
  }

  @Test
  void aFileIsAppliedOnlyAfterItStopsChanging() throws Exception {
    List<String> applied = new ArrayList<>();
    Path file = Files.writeString(folder.resolve("growing"), "");
    Reloader reloader =
        new Reloader(
            file,
            new byte[0],
            List.of(),
            (content, wasAsked) -> {
              applied.add(new String(content, UTF_8));
              return List.of();
            },
            new Incidents());

    for (String text : List.of("a", "ab", "abc")) {
      Files.writeString(file, text);
      for (int check = 0; check < Reloader.STABLE_CHECKS; check++) {
        reloader.check(false);
      }
    }
    assertThat(applied).isEmpty();
    for (int check = 0; check < 3 * Reloader.STABLE_CHECKS; check++) {
      reloader.check(false);
    }

    assertThat(applied).containsExactly("abc");
  }

  @Test
  void anEmptiedTokenFileKeepsTheOldToken() throws Exception {
    Files.writeString(folder.resolve("token"), "");

    awaitRefusal("must contain one line");

    assertThat(statusWithoutToken()).isEqualTo(401);
  }

  @Test
  void aChangeToAFileOfPrefixesIsNoticed() throws Exception {
    Path list = Files.writeString(folder.resolve("list"), "192.0.2.0/24\n");
    String text = Files.readString(rig.config).replace("[10.0.0.0/8]", "{file: '" + list + "'}");
    assertThat(rig.reload(text).statusCode()).isEqualTo(200);
    rig.roundTrips(1, 1000);
    assertThat(rig.settle().get("rtt_seconds_count")).isZero();

    Files.writeString(list, "192.0.2.0/24\n10.0.0.0/8\n");

    Await.until(
        () -> {
          rig.roundTrips(1, 1000);
          return rig.settle().get("rtt_seconds_count");
        },
        samples -> samples > 0);
  }

  private void awaitRefusal(String reason) throws Exception {
    Await.until(
        () -> {
          rig.step();
          return rig.api("status").at("/config/reason").asText();
        },
        found -> found.contains(reason));
  }

  private int statusWithoutToken() throws Exception {
    return Daemon.send("GET", rig.service.port(), "/metrics").statusCode();
  }
}
