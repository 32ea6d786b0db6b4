package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which engine measures a capture, and what the flags and the config change about that. */
class EngineChoiceTest {
  private static final Workload WORKLOAD = Workload.generate(5, 3000);

  @TempDir Path folder;
  private Path capture;

  @BeforeEach
  void writeCapture() throws IOException {
    capture = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(WORKLOAD.frames()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          ""                                                |                 | exact
          local_networks: [10.0.0.0/8]                      |                 | exact
          Local-Networks: 10.0.0.0/8                        |                 | exact
          groups: [{name: a, prefixes: 0.0.0.0/0}]          |                 | exact
          prefixes: {ipv4_length: 16}                       |                 | exact
          state_directory: /nowhere                         |                 | exact
          rtt: {slow_threshold: 20ms}                       |                 | exact
          rtt:                                              |                 | exact
          delay: {dns: {enabled: false}}                    |                 | exact
          rtt: {slots_per_stage: 1024}                      |                 | switch
          delay: {dns: {fridges: [{slots: 64}]}}            |                 | switch
          tofino: {profile: default}                        |                 | switch
          switch: {kind: software}                          |                 | switch
          engine: switch                                    |                 | switch
          {engine: exact, rtt: {stages: 2}}                 |                 | exact
          local_networks: [10.0.0.0/8]                      | --exact         | switch
          local_networks: [10.0.0.0/8]                      | --recall=64     | switch
          ""                                                | --engine=switch | switch
          engine: switch                                    | --engine=exact  | exact
          engine: exact                                     | --engine=SWITCH | switch
          """)
  void followsTheConfigAndTheFlags(String config, String flag, String engine) throws IOException {
    JsonNode result = analyze(config, Stream.ofNullable(flag).toArray()).json();

    assertThat(result.get("engine").asText()).isEqualTo(engine);
    assertThat(result.has("connections")).isEqualTo(engine.equals("exact"));
    assertThat(result.has("servers")).isEqualTo(engine.equals("exact"));
  }

  @Test
  void theTextSaysWhichEngineRan() {
    assertThat(Cli.run("analyze", capture).out()).contains("Engine: exact.");
    assertThat(Cli.run("analyze", capture, "--engine", "switch").out()).contains("Engine: switch.");
  }

  @Test
  void aKeyThatTheExactEngineIgnoresIsNamed() throws IOException {
    assertThat(analyze("rtt: {stages: 2}", "--engine", "exact").err())
        .contains("rtt.stages", "is ignored");
  }

  @ParameterizedTest
  @ValueSource(strings = {"10.0.0.0/8,fd00::/8", "10.0.0.0/8, fd00::/8", " 10.0.0.0/8 fd00::/8"})
  void theFlagForLocalNetworksEqualsTheKey(String list) throws IOException {
    JsonNode byKey = analyze("local_networks: [10.0.0.0/8, 'fd00::/8']").json();

    assertThat(Cli.run("analyze", capture, "--json", "--local-networks", list).json())
        .isEqualTo(byKey);
    assertThat(analyze("local_networks: 192.0.2.0/24", "--local-networks", list).json())
        .isEqualTo(byKey);
    assertThat(byKey.at("/network_rtt/local_side/inferred").asBoolean()).isFalse();
    assertThat(byKey.at("/rtt/samples").asLong())
        .isPositive()
        .isLessThan(Cli.analyze(capture).at("/rtt/samples").asLong());
  }

  @ParameterizedTest
  @CsvSource({
    "analyze, --engine, quick",
    "analyze, --local-networks, 10.0.0.0/33",
    "run --listen 0 --capture, --engine, quick",
    "run --listen 0 --capture, --local-networks, nonsense"
  })
  void theErrorForABadValueNamesItsFlag(String command, String flag, String value) {
    Cli run =
        Cli.run(
            Stream.concat(Stream.of(command.split(" ")), Stream.of(capture, flag, value))
                .toArray());

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(flag, value).hasLineCount(1);
  }

  @Test
  void aRealSwitchCannotUseTheExactEngine() throws IOException {
    Path config =
        Files.writeString(folder.resolve("a.yaml"), "engine: exact\nswitch: {kind: bmv2}");

    Cli check = Cli.run("check", "--config", config);

    assertThat(check.exitCode()).isEqualTo(2);
    assertThat(check.err()).contains("engine", "needs the packets themselves");
  }

  @Test
  void theExactEngineGivesEveryFieldOfTheSwitch() throws IOException {
    String config =
        """
        local_networks: [10.0.0.0/8]
        rtt: {slow_threshold: 20ms}
        groups: [{name: all, prefixes: [0.0.0.0/0], sla: {limit: 5ms}}]
        delay: {dns: {by_group: true}}
        """;

    Set<String> ofSwitch = fields("", analyze(config, "--engine", "switch").json());

    assertThat(ofSwitch).hasSizeGreaterThan(200);
    assertThat(fields("", analyze(config).json())).containsAll(ofSwitch);
  }

  private Cli analyze(String config, Object... flags) throws IOException {
    Path file = Files.writeString(folder.resolve("p4pulse.yaml"), config);
    Cli run =
        Cli.run(
            Stream.concat(
                    Stream.of("analyze", capture, "--json", "--config", file), Stream.of(flags))
                .toArray());
    assertThat(run.exitCode()).as(run.err()).isZero();
    return run;
  }

  private static Set<String> fields(String path, JsonNode node) {
    Set<String> all = new TreeSet<>(Set.of(path));
    node.properties()
        .forEach(each -> all.addAll(fields(path + "/" + each.getKey(), each.getValue())));
    if (node.isArray()) {
      node.forEach(item -> all.addAll(fields(path + "[]", item)));
    }
    return all;
  }
}
