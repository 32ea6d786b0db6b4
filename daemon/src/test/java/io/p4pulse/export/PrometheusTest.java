package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Prometheus;
import io.p4pulse.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The demo, seen by Prometheus's own tools. */
@Tag("long")
class PrometheusTest {
  @TempDir Path folder;

  @Test
  void promtoolFindsNothingInAScrape() throws Exception {
    Tools.require("promtool");
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0")) {
      demo.await("rtt", rtt -> rtt.path("samples").asInt() > 0);
      demo.await("links", links -> links.has("links") && links.at("/links/0").has("delay_samples"));
      demo.await("flows", flows -> flows.findValue("packets") != null);
      String scrape = demo.get("/metrics").body();
      assertThat(scrape)
          .contains(
              "p4pulse_delay_seconds_bucket",
              "p4pulse_link_delay_mean_seconds",
              "p4pulse_flow_packets_total");
      assertThat(Tools.run(scrape, "promtool", "check", "metrics")).isEmpty();
    }
  }

  @Test
  void agreesWithRestToABucketAndAnswersEveryPanel() throws Exception {
    Tools.require("prometheus");
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0");
        Prometheus prometheus = new Prometheus(folder, demo.port())) {
      Await.until(() -> prometheus.query("p4pulse_rtt_seconds_count"), samples -> samples > 20_000);
      for (String quantile : List.of("0.5", "0.95", "0.99")) {
        assertAgree(prometheus, quantile, "p4pulse_rtt_seconds_bucket", demo.api("rtt"));
        for (Pair pair : Pair.values()) {
          String series = "p4pulse_delay_seconds_bucket{pair='" + pair.key() + "'}";
          assertAgree(prometheus, quantile, series, demo.api("delay").get(pair.key()));
        }
      }
      JsonNode dashboard = Cli.parse(Files.readString(Path.of("../deploy/grafana/p4pulse.json")));
      assertThat(dashboard.findValuesAsText("expr")).isNotEmpty();
      for (String expression : dashboard.findValuesAsText("expr")) {
        Await.until(
            () -> expression + " " + prometheus.query(expression), text -> !text.endsWith("NaN"));
      }
    }
  }

  private static void assertAgree(
      Prometheus prometheus, String quantile, String series, JsonNode rest) throws Exception {
    double theirs = prometheus.query("histogram_quantile(" + quantile + ", " + series + ")");
    double ours = rest.at("/quantiles/" + quantile).asDouble();
    System.out.printf("%s %s: Prometheus %.5f, REST %.5f%n", series, quantile, theirs, ours);
    assertThat(theirs).isPositive();
    assertThat(Prometheus.bucket(theirs))
        .as(series + " " + quantile)
        .isCloseTo(Prometheus.bucket(ours), within(1L));
  }
}
