package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.snapshot.Document;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.MetricList;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Troubles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Checks the table in docs/metrics.md against the metrics that p4pulse exports in each of its
 * modes. With {@code -Dp4pulse.record}, it rewrites the table.
 */
class MetricsPageTest {
  private static final Path PAGE = Path.of("../docs/metrics.md");
  private static final String START = "<!-- metrics -->\n";
  private static final String END = "<!-- end -->";
  private static final MetricList EXPORTED = new MetricList();

  @BeforeAll
  static void collect(@TempDir Path folder) throws Exception {
    Path capture = Troubles.write(folder.resolve("troubles.pcap"));
    for (String engine : List.of("exact", "switch")) {
      collectFromCapture(folder, capture, engine);
    }
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0")) {
      demo.await("links", links -> links.findValue("delay_stddev_high_seconds") != null);
      demo.await("flows", flows -> flows.findValue("last_lossy_group") != null);
      demo.await("reordering", reordering -> !reordering.path("prefixes").isEmpty());
      scrape(demo);
    }
    String down = "{state_directory: '%s', switch: {address: '127.0.0.1:%d'}}";
    try (Daemon daemon = Daemon.run(folder, down.formatted(folder, Tools.freePort()))) {
      scrape(daemon);
    }
    collectFromFaultyLink();
    InterfaceInput.metrics(Document.EMPTY.with("restarts", 0L).with("kernel_drops", 0L))
        .forEach(EXPORTED::add);
  }

  @Test
  void theTableHasEveryExportedMetric() throws IOException {
    String page = Files.readString(PAGE);
    String expected =
        page.substring(0, page.indexOf(START) + START.length())
            + EXPORTED.toMarkdown()
            + page.substring(page.indexOf(END));
    if (System.getProperty("p4pulse.record") != null) {
      Files.writeString(PAGE, expected);
    }

    assertThat(Files.readString(PAGE))
        .as("to update the page, run MetricsPageTest with -Dp4pulse.record")
        .isEqualTo(expected);
  }

  // A new metric that none of the runs above exports would otherwise be missing from the table.
  @Test
  void everyMetricThatTheSourceNamesWasExported() throws IOException {
    assertThat(namesIn(Path.of("src/main/java"), "\"(p4pulse_\\w+)\""))
        .hasSizeGreaterThan(50)
        .allSatisfy(name -> assertThat(EXPORTED.names()).anyMatch(each -> each.startsWith(name)));
  }

  @Test
  void theManualAndTheAlertsNameOnlyMetricsThatExist() throws IOException {
    for (String folder : List.of("../docs", "../deploy/prometheus", "../deploy/grafana")) {
      String metric = "(?<![:\\w])(p4pulse_[a-z_]+[a-z])\\b(?![*<])";
      assertThat(namesIn(Path.of(folder), metric))
          .isNotEmpty()
          .map(name -> name.replaceFirst("_(bucket|count|sum)$", ""))
          .isSubsetOf(EXPORTED.names());
    }
  }

  private static void collectFromCapture(Path folder, Path capture, String engine)
      throws Exception {
    String config =
        """
        engine: %s
        state_directory: '%s'
        switch: {capture: '%s'}
        local_networks: [10.0.0.0/8]
        rtt: {slow_threshold: 30ms}
        delay: {tcp_handshake: {by_group: true}}
        groups: [{name: all, prefixes: [0.0.0.0/0], sla: {limit: 50ms}}]
        """
            .formatted(engine, folder.resolve(engine), capture);
    try (Daemon daemon = Daemon.run(folder, config)) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
      scrape(daemon);
    }
  }

  // The counters of a link's faults appear only once the fault has happened.
  private static void collectFromFaultyLink() throws Exception {
    String link =
        "finecomb: {interval: 100ms, stash: 8, sampling_probability: 1, links: [{name: a, %s}]}";
    PathRig rig =
        new PathRig(
            link.formatted("role: sender, sync: {port: 2}"),
            link.formatted("role: receiver, peer: 'node:0'"));
    AtomicInteger syncs = new AtomicInteger();
    rig.fate =
        (hop, frame) ->
            switch (PathRig.isSync(frame) ? syncs.incrementAndGet() : 0) {
              case 6 -> PathRig.LOST;
              case 10 -> new long[] {0, PathRig.MILLI};
              case 14 -> new long[] {50 * PathRig.MILLI};
              default -> new long[] {0};
            };
    for (int number = 0; number < 2500; number++) {
      rig.send(PathRig.datagram(number));
      rig.advance(PathRig.MILLI);
    }
    rig.node(0).links().report().metrics().forEach(EXPORTED::add);
    rig.last().links().report().metrics().forEach(EXPORTED::add);
  }

  private static void scrape(Daemon daemon) throws Exception {
    EXPORTED.addScrape(daemon.get("/metrics").body());
  }

  private static List<String> namesIn(Path folder, String pattern) throws IOException {
    List<String> names = new ArrayList<>();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file :
          files.filter(each -> each.toString().matches(".*\\.(java|md|yml|json)")).toList()) {
        Pattern.compile(pattern)
            .matcher(Files.readString(file))
            .results()
            .forEach(found -> names.add(found.group(1)));
      }
    }
    return names;
  }
}
