package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class DemoCommandTest {
  @Test
  void printsEstimatesBesideTheTruth() {
    Cli run = Cli.run("demo", "--listen", "127.0.0.1:0", "--seconds", 2);
    assertThat(run.exitCode()).isZero();
    assertThat(run.out()).startsWith("Serving http://127.0.0.1:");
    Matcher rows =
        Pattern.compile("([\\w/]+) +estimate +\\d+ +(\\d+) .*\n +truth +(\\d+) ")
            .matcher(run.out().replace(",", ""));
    List<String> series = new ArrayList<>();
    while (rows.find()) {
      series.add(rows.group(1));
      assertThat(Long.parseLong(rows.group(2)))
          .as(rows.group(1))
          .isCloseTo(
              Long.parseLong(rows.group(3)),
              withinPercentage(rows.group(1).startsWith("rtt") ? 0.1 : 15));
    }
    assertThat(series)
        .containsExactly(
            "rtt",
            "rtt/east",
            "rtt/west",
            "rtt/other",
            "tcp_handshake",
            "tcp_data",
            "dns",
            "ntp",
            "flow_duration",
            "quic");
  }

  @Test
  void namesThePrefixesThatItsGeneratorReordersAndMeasuresItsNetwork() throws Exception {
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0")) {
      demo.await("reordering", reordering -> reordering.path("heavy_prefixes").asInt() >= 4);
      assertThat(demo.api("reordering").get("prefixes").findValuesAsText("prefix"))
          .containsExactlyInAnyOrder(
              "100.64.2.0/24", "100.64.11.0/24", "2001:db8:8006::/48", "2001:db8:800f::/48");
      assertThat(demo.get("/metrics").body()).contains("\np4pulse_reordering_heavy_prefixes 4.0\n");
      assertThat(Await.until(demo::output, text -> text.contains("generator delays")))
          .containsPattern("100.64.2.0/24 +3.9% +yes");
      assertMeasuresBetweenSwitches(demo);
    }
  }

  private static void assertMeasuresBetweenSwitches(Daemon demo) throws Exception {
    JsonNode link = demo.await("links", links -> links.at("/links/0/lost_packets").asInt() > 0);
    assertThat(link.at("/links/0/delay_mean_seconds").asDouble())
        .isCloseTo(500e-6, withinPercentage(3));
    demo.await("flows", flows -> flows.at("/flows/1/packets").asInt() > 0);
    String metrics = demo.get("/metrics").body();
    assertThat(metrics)
        .containsPattern("\np4pulse_link_delay_mean_seconds\\{link=\"west-east\"} [45]")
        .containsPattern("\np4pulse_link_lost_packets_total\\{link=\"west-east\"} [1-9]")
        .containsPattern("\np4pulse_flow_packets_total\\{flow=\"backup\"} [1-9]");
    assertThat(demo.get("/").body())
        .containsPattern("west-east +receiver")
        .containsPattern("backup +3 +counting");
  }
}
