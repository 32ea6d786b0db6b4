package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.snapshot.Bins;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** A real Prometheus on loopback, with the fleet's rules. */
public final class Prometheus implements AutoCloseable {
  private final int port = Tools.freePort();
  private final Process process;

  public Prometheus(Path folder, int... targets) throws IOException {
    this(folder, List.of(), targets);
  }

  /** It sends its alerts to the Alertmanagers on these ports. */
  public Prometheus(Path folder, List<Integer> alertmanagers, int... targets) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("prometheus.yml"),
            """
            global: {scrape_interval: 500ms, evaluation_interval: 500ms}
            rule_files: ['%s']
            scrape_configs: [{job_name: p4pulse, static_configs: [{targets: [%s]}]}]
            alerting: {alertmanagers: [{static_configs: [{targets: [%s]}]}]}
            """
                .formatted(
                    Path.of("../deploy/prometheus/rules.yml").toRealPath(),
                    addresses(IntStream.of(targets).boxed().toList()),
                    addresses(alertmanagers)));
    process =
        Tools.start(
            folder.resolve("prometheus.log"),
            "prometheus",
            "--config.file=" + config,
            "--storage.tsdb.path=" + folder.resolve("data"),
            "--web.listen-address=127.0.0.1:" + port);
  }

  /** The first series' value, or NaN until there is one. */
  public double query(String expression) throws Exception {
    try {
      var reply =
          Daemon.send("GET", port, "/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8));
      assertThat(reply.statusCode()).as(reply.body()).isNotEqualTo(400);
      return reply.statusCode() == 200
          ? Cli.parse(reply.body()).at("/data/result/0/value/1").asDouble(Double.NaN)
          : Double.NaN;
    } catch (IOException e) {
      return Double.NaN;
    }
  }

  /** The number of the exported bucket that holds this time. */
  public static long bucket(double seconds) {
    return IntStream.range(0, Bins.COUNT)
        .filter(bin -> Bins.isExported(bin) && Bins.upperSeconds(bin) < seconds)
        .count();
  }

  private static String addresses(List<Integer> ports) {
    return ports.stream().map("'127.0.0.1:%d'"::formatted).collect(joining(","));
  }

  @Override
  public void close() throws InterruptedException {
    process.destroyForcibly().waitFor();
  }
}
