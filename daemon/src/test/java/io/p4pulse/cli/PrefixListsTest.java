package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One capture, listed by `run` and by `analyze`. */
@ParameterizedClass
@ValueSource(strings = {"exact", "switch"})
class PrefixListsTest {
  private static final String ODD_NAME = "a \"b\" \\ <i>\u00e9";
  private static final String CONFIG =
      "prefixes: {top: 2, window: 10s}\n"
          + ("groups: [{name: '" + ODD_NAME + "', prefixes: [192.0.2.0/24], sla: {limit: 50ms}}]");
  private static final List<String> WORST_FIRST =
      List.of("198.51.100.0/24", "2001:db8:7::/48", "198.51.101.0/24", "192.0.2.0/24");

  @Parameter String engine;
  @TempDir static Path folder;
  private static Path capture;
  private static Path config;
  private static Daemon daemon;

  @BeforeParameterizedClassInvocation
  static void serve(String engine) throws Exception {
    List<Wire> frames = new ArrayList<>();
    List<String> servers = List.of("192.0.2.1", "198.51.101.1", "2001:db8:7::1", "198.51.100.1");
    for (int i = 0; i < servers.size(); i++) {
      var server = Script.endpoint(servers.get(i), 443);
      frames.addAll(Script.download(0, server, Script.swapped(200, 3 + i)));
      var other = Script.endpoint(servers.get(i), 22);
      for (int sample = 0; sample <= i; sample++) {
        frames.addAll(Script.roundTrip(sample * 1_000_000L, other, sample, 200_000));
      }
    }
    capture = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(frames));
    config = Files.writeString(folder.resolve("config.yaml"), CONFIG + "\nengine: " + engine);
    daemon = new Daemon("run", "--config", config, "--capture", capture, "--listen", "127.0.0.1:0");
    daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
    daemon.await("rtt", rtt -> rtt.at("/slow/reports_received").asInt() == 10);
  }

  @AfterParameterizedClassInvocation
  static void stop() throws Exception {
    daemon.close();
  }

  @ParameterizedTest
  @CsvSource({
    "'', 0123, 4",
    "limit=2, 01, 4",
    "limit=0, '', 4",
    "limit=99999999999999999999, 0123, 4",
    "prefix=198.51.0.0/16, 02, 2",
    "prefix=198.51.0.0%2F16&limit=1, 0, 2",
    "prefix=192.0.2.77, 3, 1",
    "prefix=::/0, 1, 1",
    "prefix=0.0.0.0/0, 023, 3",
    "prefix=203.0.113.0/24, '', 0"
  })
  void bothRoutesListTheWorstFirst(String query, String ranks, int matching) throws Exception {
    for (String route : List.of("reordering", "rtt")) {
      JsonNode reply = daemon.api(route + "?" + query);
      assertThat(reply.get("prefixes").findValuesAsText("prefix"))
          .isEqualTo(ranks.chars().mapToObj(rank -> WORST_FIRST.get(rank - '0')).toList());
      assertThat(reply.get("matching_prefixes").asInt()).isEqualTo(matching);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "limit=ten|limit: 'ten' is not",
        "limit=-1|limit: '-1' is not",
        "limit=|limit: '' is not",
        "limit=1&limit=2|limit: given more than once",
        "prefix=300.1.1.0/24|prefix: '300.1.1.0/24' is not a prefix",
        "prefix=example.org|prefix: 'example.org' is not a prefix",
        "prefix=10.0.0.0/33|prefix: '10.0.0.0/33' needs a prefix length",
        "prefix=10.0.0.1/8|prefix: '10.0.0.1/8' has bits set"
      })
  void aMalformedParameterIsNamed(String query, String error) throws Exception {
    for (String route : List.of("reordering", "rtt")) {
      var reply = daemon.get("/api/v1/" + route + "?" + query);
      assertThat(reply.statusCode()).isEqualTo(400);
      assertThat(Cli.parse(reply.body()).get("error").asText()).startsWith(error);
    }
  }

  @Test
  void aBrokenEscapeIsRefusedAndAnUnknownParameterIsPointedOut() throws Exception {
    try (Socket socket = new Socket("127.0.0.1", daemon.port())) {
      socket.getOutputStream().write("GET /api/v1/rtt?limit=%zz HTTP/1.0\r\n\r\n".getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .contains(" 400 ", "limit=%zz");
    }
    assertThat(daemon.api("rtt?limt=1").at("/ignored_parameters/0").asText()).isEqualTo("limt");
  }

  @Test
  void metricsHaveTheTopPrefixesAndKeepThemAfterTheCaptureEnds() throws Exception {
    String first = daemon.api("status").at("/switch/last_poll").asText();
    daemon.await(
        "status",
        status ->
            Instant.parse(status.at("/switch/last_poll").asText())
                .isAfter(Instant.parse(first).plusMillis(1500)));
    String scrape = daemon.get("/metrics").body();
    assertThat(scrape.lines().filter(line -> line.startsWith("p4pulse_reordering_prefix_out")))
        .containsExactlyInAnyOrder(
            "p4pulse_reordering_prefix_out_of_order_packets{prefix=\"198.51.100.0/24\"} 6.0",
            "p4pulse_reordering_prefix_out_of_order_packets{prefix=\"2001:db8:7::/48\"} 5.0",
            "p4pulse_reordering_prefix_out_of_order_packets{prefix=\"other\"} 7.0");
    assertThat(scrape)
        .contains("\np4pulse_reordering_heavy_prefixes 4.0\n")
        .contains("\np4pulse_rtt_sla_breached{group=\"a \\\"b\\\" \\\\ <i>\u00e9\"} 1.0\n");
    assertThat(daemon.api("status").at("/slas/0/group").asText()).isEqualTo(ODD_NAME);
    assertThat(daemon.api("status").at("/slas/0/state").asText()).isEqualTo("breached");
  }

  @Test
  void analyzeWithTheConfigListsTheSame() throws Exception {
    JsonNode result = Cli.run("analyze", capture, "--config", config, "--json").json();
    assertThat(result.get("reordering")).isEqualTo(daemon.api("reordering"));
    assertThat(Cli.withoutTimes(result.get("rtt"))).isEqualTo(Cli.withoutTimes(daemon.api("rtt")));
    assertThat(result.has("recall")).isFalse();
  }

  @Test
  void analyzeCountsExactlyAndSaysWhatAMemoryWouldFind() {
    assertThat(Cli.analyze(capture).at("/reordering/prefixes/0").toString())
        .isEqualTo(
            "{\"prefix\":\"198.51.100.0/24\",\"packets\":200,\"out_of_order\":6,\"share\":0.03,\"share_low\":0.03,\"share_high\":0.03}");
    assertThat(
            Cli.run("analyze", capture, "--recall", 64, "--limit", 1, "--prefix", "198.51.0.0/16")
                .out())
        .containsPattern("198.51.100.0/24 +4 +200 ms +200 ms\nand 1 more")
        .containsPattern("198.51.100.0/24 +200 +6 +3.0%\nand 1 more")
        .containsPattern("hybrid +64 +6 +--recall +4 +100.0% +0 +0.00");
    assertThat(Cli.run("analyze", capture, "--config", config, "--engine=switch", "--exact").out())
        .containsPattern("0.99 +50 ms +1 +1 +breached")
        .contains("(exact, definition 1): 4")
        .containsPattern("array +1,024 +0 +config +4 +100.0%");
  }

  @ParameterizedTest
  @CsvSource({
    "--prefix, 1.2.3/24, 1.2.3/24",
    "--limit, -1, 0 or more",
    "--recall, 1, from 2",
    "--recall, x, x"
  })
  void aMalformedOptionIsNamed(String option, String value, String cause) {
    Cli run = Cli.run("analyze", capture, option + "=" + value);
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err().lines().findFirst().orElseThrow()).contains(option, cause);
  }
}
