package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Compares `analyze` with what tcptrace and tshark find in public captures. */
class PublicCapturesTest {
  private static final double ROUNDING_MILLIS = 0.05;

  @TestFactory
  Stream<DynamicTest> everyCapture() throws IOException {
    Path folder = Tools.captures();
    List<String> rows = Files.readAllLines(folder.resolve("expected.tsv"));
    assertThat(rows).hasSizeGreaterThan(1);
    return rows.stream()
        .skip(1)
        .map(row -> row.split("\t", -1))
        .map(
            row ->
                DynamicTest.dynamicTest(
                    row[0], () -> check(Cli.analyze(folder.resolve(row[0])), row)));
  }

  @Test
  void findsTheSixNtpPairs() {
    JsonNode result = Cli.analyze(Tools.captures().resolve("pcapparser-ntp.pcap"));
    assertThat(result.at("/delay/ntp/samples").asInt()).isEqualTo(6);
  }

  @Test
  void skipsPacketsWhoseTimesOverflow() {
    JsonNode result = Cli.analyze(Tools.captures().resolve("pcpp-pcapng-example.pcapng"));
    assertThat(result.at("/packets/skipped_by_reason/bad_time").asInt()).isEqualTo(100);
  }

  private static void check(JsonNode result, String[] row) {
    assertThat(result.at("/packets/total").asInt()).isPositive();
    if (!row[1].isEmpty()) {
      double mean = Double.parseDouble(row[2]);
      assertThat(result.at("/rtt/samples").asDouble())
          .isCloseTo(Double.parseDouble(row[1]), withinPercentage(2));
      assertThat(result.at("/rtt/mean_seconds").asDouble() * 1e3)
          .isCloseTo(mean, within(0.02 * mean + ROUNDING_MILLIS));
      assertThat(result.at("/rtt/max_seconds").asDouble() * 1e3)
          .isLessThanOrEqualTo(Double.parseDouble(row[3]) + ROUNDING_MILLIS);
    }
    if (!row[5].isEmpty()) {
      assertThat(result.at("/delay/dns/samples").asInt()).isEqualTo(Integer.parseInt(row[5]));
    }
  }
}
