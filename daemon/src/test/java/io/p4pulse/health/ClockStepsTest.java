package io.p4pulse.health;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.p4pulse.export.Json;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Findings go on when the clock of the packets, or of the host, jumps. */
@Tag("long")
class ClockStepsTest {
  private static final long SECOND = 1_000_000_000;
  private static final long DAY = 86_400;
  private static final long START = Troubles.START.getEpochSecond();
  private static final List<String> FOUR_LOSSES =
      IntStream.range(0, 4).mapToObj(i -> "loss " + Tap.text(Tap.prefix(i))).toList();

  @TempDir Path folder;
  private long uptime;
  private long wallStep;

  @ParameterizedTest
  @CsvSource({
    "exact, 86400, true, stray_timestamps_total, timestamp is 86400 s ahead",
    "exact, -86400, true, stray_timestamps_total, s behind",
    "exact, -3600, false, clock_steps_total{direction=\"backward\"}, stepped back by",
    "exact, 3600, false, clock_steps_total{direction=\"forward\"}, stepped forward by",
    "switch, 86400, true, stray_timestamps_total, timestamp is 86400 s ahead",
    "switch, -86400, true, stray_timestamps_total, s behind",
    "switch, -3600, false, clock_steps_total{direction=\"backward\"}, stepped back by",
    "switch, 3600, false, clock_steps_total{direction=\"forward\"}, stepped forward by"
  })
  void aPipeStillGivesItsFindings(
      String engine, long jump, boolean isStray, String counter, String logLine) throws Exception {
    List<Wire> frames = new ArrayList<>();
    boolean hasJumped = false;
    for (Wire wire : traffic(Trouble.LOSS_TOWARDS, 0.1, 20)) {
      boolean jumps = wire.nanos() > 10 * SECOND && !(isStray && hasJumped);
      hasJumped |= jumps;
      frames.add(later(wire, (DAY + (jumps ? jump : 0)) * SECOND));
    }

    try (Jvm daemon =
        Jvm.p4pulse(
            folder.resolve("log"),
            Map.of(),
            "run",
            "--engine",
            engine,
            "--capture",
            "-",
            "--listen",
            "0")) {
      int port = daemon.port();
      try (OutputStream pipe = daemon.process().getOutputStream()) {
        pipe.write(CaptureFiles.pcap(frames));
      }
      Scrape ended = Await.until(() -> Scrape.of(port), scrape -> scrape.get("input_up") == 0);
      JsonNode findings = Cli.parse(Daemon.send("GET", port, "/api/v1/findings").body());

      assertThat(namesOf(findings)).containsExactlyInAnyOrderElementsOf(FOUR_LOSSES);
      assertBeginAt(findings, START + DAY + 20 + (isStray ? 0 : jump));
      assertThat(ended.get("packets_total")).isEqualTo(frames.size());
      assertThat(ended.get("input_" + counter)).isOne();
      assertThat(daemon.log()).contains(logLine);
    }
  }

  // A switch counts from its start, and an interface has the host's time.
  @ParameterizedTest
  @CsvSource({"-3600, false", "86400, false", "-3600, true", "86400, true"})
  void aFindingOutlastsAStepOfTheHostsClock(long step, boolean isInterface) throws Exception {
    WindowClock clock =
        new WindowClock(() -> uptime, () -> Instant.ofEpochSecond(START + wallStep, uptime));
    Twin twin = new Twin(Tap.LOCAL, clock);
    for (Wire wire : traffic(Trouble.RISE, 5, 15)) {
      if (wire.nanos() / (SECOND / 2) != uptime / (SECOND / 2)) {
        twin.report("health");
      }
      uptime = wire.nanos();
      wallStep = uptime > 30 * SECOND ? step : 0;
      twin.process(isInterface ? later(wire, (START + wallStep) * SECOND) : wire);
    }

    Object body = twin.measurement("health").furtherReports().get(0).body(Selection.ALL);
    JsonNode findings = Cli.parse(Json.format(Document.EMPTY.with("all", body))).get("all");

    assertThat(findings).hasSize(4).noneMatch(finding -> finding.has("until"));
    assertBeginAt(findings, START + 15 + step);
    assertThat(findings)
        .allSatisfy(
            each ->
                assertThat(each.at("/evidence/seconds_with_samples").asInt()).isBetween(23, 26));
  }

  private static void assertBeginAt(JsonNode findings, long second) {
    assertThat(findings)
        .allSatisfy(
            each -> assertThat(Tap.seconds(each.get("since"))).isCloseTo(second, within(3.0)));
  }

  private static List<String> namesOf(JsonNode findings) {
    return Streams.stream(findings)
        .map(each -> each.get("kind").asText() + " " + each.get("prefix").asText())
        .toList();
  }

  private static List<Wire> traffic(Trouble trouble, double strength, long from) {
    List<Route> routes =
        IntStream.range(0, 4)
            .mapToObj(i -> Route.healthy(Tap.prefix(i), 20_000, 5))
            .map(route -> route.with(trouble, strength, from * Tap.SECOND, Long.MAX_VALUE))
            .toList();
    PacketSource source = new PrefixTraffic(1, new Site(Tap.CLIENTS, 50, 0, List.of(0L)), routes);
    return Stream.generate(source::next)
        .takeWhile(packet -> packet.time() < 40 * SECOND)
        .map(packet -> Wire.of(packet).snapped(80))
        .toList();
  }

  private static Wire later(Wire wire, long nanos) {
    return new Wire(wire.nanos() + nanos, wire.bytes(), wire.length());
  }
}
