package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How much accuracy Tofino's limits cost on the public captures. */
class TofinoCostTest {
  private static final String PRIVATE =
      "local_networks: [10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16]\n";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "pcpp-example.pcap",
        "pcpp-example2.pcap",
        "spindump-trace_tcp_medium_snap80.pcap"
      })
  void withLocalNetworksLittleIsLost(String capture) throws IOException {
    for (String networks : List.of(PRIVATE, "")) {
      JsonNode full = analyze(capture, networks);
      JsonNode limited = analyze(capture, networks + "tofino: {}");
      StringBuilder row = new StringBuilder("| " + capture + " | " + !networks.isEmpty() + " |");
      for (String field :
          List.of(
              "/rtt/samples",
              "/rtt/mean_seconds",
              "/rtt/quantiles/0.99",
              "/delay/tcp_data/estimated_pairs",
              "/delay/tcp_data/mean_seconds")) {
        double scale = field.endsWith("seconds") || field.endsWith("99") ? 1e3 : 1;
        double found = scale * limited.at(field).asDouble();
        double reference = scale * full.at(field).asDouble();
        row.append(" %.2f / %.2f |".formatted(found, reference));
        if (!networks.isEmpty()) {
          assertThat(found).as(field).isPositive().isCloseTo(reference, withinPercentage(1));
        }
      }
      System.out.println(row);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "pcpp-example.pcap, dns, 69",
    "pcpp-example2.pcap, dns, 124",
    "dnscap-vlan11.pcap, dns, 41",
    "dnscap-sll2.pcap, dns, 1",
    "pcapparser-ntp.pcap, ntp, 6"
  })
  void noQueryIsLost(String capture, String pair, int pairs) throws IOException {
    JsonNode limited = analyze(capture, "tofino: {}\ndelay: {" + pair + ": {}}");

    assertThat(limited.at("/delay/" + pair + "/samples").asInt()).isEqualTo(pairs);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"pcpp-example.pcap", "pcpp-example2.pcap", "spindump-trace_tcp_short_sack.pcap"})
  void theSameSegmentsAreCheckedForReordering(String capture) throws IOException {
    JsonNode full = analyze(capture, "").get("reordering");
    JsonNode limited = analyze(capture, "tofino: {profile: reordering}").get("reordering");

    for (String field : List.of("packets", "compared_packets", "out_of_order_packets")) {
      System.out.println(
          capture + " " + field + " " + limited.get(field) + " / " + full.get(field));
    }
    assertThat(limited.get("packets")).isEqualTo(full.get("packets"));
  }

  private JsonNode analyze(String capture, String yaml) throws IOException {
    Path config = Files.writeString(folder.resolve("config.yaml"), "engine: switch\n" + yaml);
    Cli run = Cli.run("analyze", Tools.captures().resolve(capture), "--json", "--config", config);
    assertThat(run.exitCode()).as(run.err()).isZero();
    assertThat(run.err().contains("set local_networks: without it, Tofino"))
        .isEqualTo(yaml.startsWith("tofino: {}"));
    return run.json();
  }
}
