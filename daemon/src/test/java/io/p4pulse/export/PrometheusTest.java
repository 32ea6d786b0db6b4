package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The demo, seen by Prometheus's own tools. */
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
  void histogramQuantileAgreesWithRestToABucket() throws Exception {
    Tools.require("prometheus");
    int port = Tools.freePort();
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0")) {
      Process prometheus = startPrometheus(port, demo.port());
      try {
        Await.until(() -> query(port, "p4pulse_rtt_seconds_count"), samples -> samples > 20_000);
        for (String quantile : List.of("0.5", "0.95", "0.99")) {
          assertAgree(port, quantile, "p4pulse_rtt_seconds_bucket", demo.api("rtt"));
          for (Pair pair : Pair.values()) {
            String series = "p4pulse_delay_seconds_bucket{pair='" + pair.key() + "'}";
            assertAgree(port, quantile, series, demo.api("delay").get(pair.key()));
          }
        }
      } finally {
        prometheus.destroyForcibly().waitFor();
      }
    }
  }

  private Process startPrometheus(int port, int target) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("prometheus.yml"),
            """
            scrape_configs:
              - job_name: p4pulse
                scrape_interval: 500ms
                static_configs: [{targets: ['127.0.0.1:%d']}]
            """
                .formatted(target));
    return Tools.start(
        folder.resolve("log"),
        "prometheus",
        "--config.file=" + config,
        "--storage.tsdb.path=" + folder.resolve("data"),
        "--web.listen-address=127.0.0.1:" + port);
  }

  private static void assertAgree(int port, String quantile, String series, JsonNode rest)
      throws Exception {
    double theirs = query(port, "histogram_quantile(" + quantile + ", " + series + ")");
    double ours = rest.at("/quantiles/" + quantile).asDouble();
    System.out.printf("%s %s: Prometheus %.5f, REST %.5f%n", series, quantile, theirs, ours);
    assertThat(theirs).isPositive();
    assertThat(bucket(theirs)).as(series + " " + quantile).isCloseTo(bucket(ours), within(1L));
  }

  private static long bucket(double seconds) {
    return IntStream.range(0, Bins.COUNT)
        .filter(bin -> Bins.isExported(bin) && Bins.upperSeconds(bin) < seconds)
        .count();
  }

  /** NaN until Prometheus has an answer. */
  private static double query(int port, String expression) throws Exception {
    try {
      var reply =
          Daemon.send("GET", port, "/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8));
      return reply.statusCode() == 200
          ? Cli.parse(reply.body()).at("/data/result/0/value/1").asDouble(Double.NaN)
          : Double.NaN;
    } catch (IOException e) {
      return Double.NaN;
    }
  }
}
