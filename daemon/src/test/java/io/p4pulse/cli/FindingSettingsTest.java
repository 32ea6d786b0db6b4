package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Diagnosis;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Troubles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The thresholds and exceptions in the config's section {@code findings}. */
class FindingSettingsTest {
  @TempDir static Path folder;
  private static Path capture;

  @BeforeAll
  static void generate() throws IOException {
    capture = Troubles.write(folder.resolve("a.pcap"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "min_loss: 5% | delay_rise loss unanswered",
        "min_loss: 20% | delay_rise unanswered",
        "min_delay_rise: 100ms | loss unanswered",
        "disabled: [Delay-Rise, loss] | unanswered",
        "ignore: [100.64.0.0/23] | unanswered",
        "ignore: 100.64.2.0/24 | delay_rise loss",
        "ignore: [100.64.1.0/30] | delay_rise loss unanswered"
      })
  void bothEnginesUseTheSettings(String keys, String kinds) throws IOException {
    for (String engine : List.of("auto", "switch")) {
      JsonNode result =
          analyze(
                  "engine: %s\nlocal_networks: [10.0.0.0/8]\nfindings: {%s}"
                      .formatted(engine, keys))
              .json();

      assertThat(result.get("engine").asText()).isEqualTo(engine.equals("auto") ? "exact" : engine);
      assertThat(result.get("findings").findValuesAsText("kind"))
          .containsExactlyInAnyOrder(kinds.split(" "));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "min_response_time: 200ms | 1",
        "min_response_time: 1s | 0",
        "min_response_time: 200ms, ignore: [192.0.2.1] | 0",
        "min_response_time: 200ms, disabled: slow_server | 0"
      })
  void aSlowServerFindingDependsOnTheSettings(String keys, int findings) throws IOException {
    TcpScript tcp =
        new TcpScript("10.0.0.1", 0, "192.0.2.1", 0)
            .open()
            .repeat(9, each -> each.exchange(300_000));
    Path config = Files.writeString(folder.resolve("c.yaml"), "findings: {" + keys + "}");

    Diagnosis result = Diagnosis.of(tcp.frames, "--config", config);

    assertThat(result.findings()).hasSize(findings);
    assertThat(result.observations()).isEmpty();
    assertThat(result.text("/verdict/not_measured").contains("The config"))
        .isEqualTo(keys.contains(","));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "min_loss: 2 | such as 2% or 0.02",
        "min_response_time: 0 | findings.min_response_time",
        "min_delay_rise: 2h | at most 1h",
        "disabled: [lag] | must be one of delay_rise, dns_failure",
        "ignore: [example.com] | findings.ignore"
      })
  void aMistakeIsRefused(String keys, String complaint) throws IOException {
    Cli run = analyze("findings: {" + keys + "}");

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(complaint);
  }

  private static Cli analyze(String config) throws IOException {
    return Cli.run(
        "analyze",
        capture,
        "--json",
        "--config",
        Files.writeString(folder.resolve("c.yaml"), config));
  }
}
