package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReporterTest {
  private static final Event SAMPLE =
      new Event("slow_sample", Instant.EPOCH, () -> Document.EMPTY.with("link", "a\n\"b"));

  @TempDir Path folder;

  private final Incidents incidents = new Incidents();

  @Test
  void aLineHasTheFieldsOfFormatVersionOne() throws Exception {
    try (Reporter reporter = new Reporter(new FileSink(folder, 1000, 2), "east", incidents)) {
      reporter.offer(SAMPLE);
      Await.until(() -> reporter.describe().number("written").orElse(0), written -> written == 1);
    }

    assertThat(
            Files.readString(folder.resolve("reports.jsonl"))
                .replaceFirst("\"run\":\"[^\"]+Z\"", "RUN"))
        .isEqualTo(
            "{\"version\":1,\"source\":\"east\",RUN,\"number\":1,\"time\":\"1970-01-01T00:00:00Z\",\"kind\":\"slow_sample\",\"link\":\"a\\n"
                + "\\\"b\"}\n");
  }

  @Test
  void filesRotateAndAnIncompleteLineDoesNotCorruptTheNext() throws IOException {
    Files.writeString(folder.resolve("reports.jsonl"), "ha");
    FileSink sink = new FileSink(folder, 8, 3);
    sink.write(List.of("a"));
    assertThat(folder.resolve("reports.jsonl")).hasContent("ha\na\n");

    for (String line : List.of("bbbbb", "ccccc", "ddddd", "e")) {
      sink.write(List.of(line));
    }

    assertThat(folder.toFile().list()).hasSize(3);
    assertThat(folder.resolve("reports.jsonl")).hasContent("ddddd\ne\n");
    assertThat(folder.resolve("reports.jsonl.2")).hasContent("bbbbb\n");
  }

  @Test
  void onAFullDiskReportsAreQueuedAndTheOverflowIsCounted() throws Exception {
    assumeTrue(Files.exists(Path.of("/dev/full")));
    Path file = Files.createSymbolicLink(folder.resolve("reports.jsonl"), Path.of("/dev/full"));
    try (Reporter reporter = new Reporter(new FileSink(folder, 1 << 30, 2), "east", incidents)) {
      reporter.offer(SAMPLE);
      Await.until(
          () -> reporter.describe().fields().get("problem"),
          problem -> String.valueOf(problem).contains("No space"));
      IntStream.range(0, Reporter.CAPACITY + 7).forEach(i -> reporter.offer(SAMPLE));
      Files.delete(file);

      Await.until(
          reporter::describe,
          status ->
              status.number("written").orElse(0) > Reporter.CAPACITY
                  && !status.fields().containsKey("problem"));
      assertThat(reporter.describe().number("dropped")).hasValue(7);
      assertThat(Files.readAllLines(file)).hasSize(Reporter.CAPACITY + 1);
      assertThat(incidents.status().list("recent_errors")).hasSize(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"exact", "switch"})
  void theDaemonReportsEverySlowSampleAndEveryReorderedPacket(String engine) throws Exception {
    var server = Script.endpoint("198.18.0.1", 443);
    List<Wire> frames = new ArrayList<>(Script.download(0, server, Script.swapped(40, 3)));
    IntStream.range(0, 5)
        .forEach(i -> frames.addAll(Script.roundTrip(1_000_000 * (i + 1), server, i, 200_000)));
    Path capture = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(frames));
    String config =
        "{engine: %s, state_directory: '%s', switch: {capture: '%s', poll_interval: 50ms}}"
            .formatted(engine, folder, capture);

    try (Daemon daemon = Daemon.run(folder, config)) {
      daemon.await("status", status -> status.at("/reports/written").asInt() >= 6);
    }

    List<JsonNode> reports =
        Files.readAllLines(folder.resolve("reports.jsonl")).stream().map(Cli::parse).toList();
    assertThat(reports)
        .filteredOn(report -> report.get("kind").asText().equals("slow_sample"))
        .hasSize(5)
        .allMatch(report -> report.get("rtt_seconds").asDouble() == 0.2);
    assertThat(
            reports.stream()
                .filter(report -> report.path("prefix").asText().equals("198.18.0.0/24"))
                .mapToInt(report -> report.get("out_of_order").asInt())
                .sum())
        .isEqualTo(3);
  }

  @Test
  void aLinkReportsEachInterval() throws Exception {
    String link = "finecomb: {links: [{name: l, %s}]}";
    PathRig rig =
        new PathRig(
            link.formatted("role: sender, sync: {port: 2}"),
            link.formatted("role: receiver, peer: 'node:0'"));
    List<Event> events = new ArrayList<>();
    rig.last().links().reportTo(events::add);
    rig.fate = (hop, frame) -> new long[] {5000};

    rig.advance(PathRig.SECOND / 2);
    rig.send(PathRig.datagram(1));
    rig.advance(5 * PathRig.SECOND);

    assertThat(events)
        .hasSize(rig.last().link().get("intervals").asInt())
        .allMatch(event -> event.kind().equals("link_interval"));
    assertThat(Json.line(events.get(0).fields().get()))
        .isEqualTo(
            "{\"link\":\"l\",\"sent_packets\":1,\"received_packets\":1,\"delay_samples\":1,\"delay_mean_seconds\":5.0E-6}");
    assertThat(events.get(1).fields().get().number("delay_mean_seconds")).isEmpty();
  }

  @Test
  void aReportThatCannotBeFormattedIsCountedAndStopsNoOther() throws Exception {
    try (Reporter reporter = new Reporter(new FileSink(folder, 1000, 2), "east", incidents)) {
      reporter.offer(
          new Event("odd", Instant.EPOCH, () -> Optional.<Document>empty().orElseThrow()));
      reporter.offer(SAMPLE);

      Await.until(() -> reporter.describe().number("written").orElse(0), written -> written == 1);

      assertThat(reporter.describe().number("dropped")).hasValue(1);
    }
  }
}
