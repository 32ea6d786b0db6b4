package io.p4pulse.bmv2;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.bench.Figures;
import io.p4pulse.export.Json;
import io.p4pulse.health.Tap;
import io.p4pulse.lab.LabMirror;
import io.p4pulse.lab.SwitchScore;
import io.p4pulse.measure.CapturePace;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which kinds of problem each target finds in the captures of the kernel lab. Run the kernel lab
 * first.
 */
public final class LabExperiment {
  private static final Duration REPLAY = Duration.ofHours(1);

  // The sizes are those of the build that takes its time from the frames.
  private static final String HEALTH_ALONE =
      """
      switch: {truncated_frames: true}
      quic: &no {enabled: false}
      copies: *no
      reordering: *no
      rtt: {enabled: false, guard_slots: 64}
      delay: {tcp_handshake: *no, tcp_data: *no, dns: *no, ntp: *no, flow_duration: *no}
      health: {slots: 4096, buckets: 1024}
      """;

  private LabExperiment() {}

  public static void main(String[] arguments) throws Exception {
    Map<String, SwitchScore> scores = new LinkedHashMap<>();
    List.of("v1model's twin", "bmv2", "Tofino's twin")
        .forEach(each -> scores.put(each, new SwitchScore()));
    for (LabMirror mirror : LabMirror.all()) {
      List<Wire> frames = mirror.frames();
      scores
          .get("v1model's twin")
          .add(mirror, new Tap(Tap.Kind.SWITCH, mirror.config()).play(frames).get("findings"));
      scores
          .get("Tofino's twin")
          .add(mirror, new Tap(Tap.Kind.TOFINO, mirror.config()).play(frames).get("findings"));
      scores.get("bmv2").add(mirror, findingsOfBmv2(mirror.config(), frames));
    }
    scores.forEach((name, score) -> System.out.println(name + ": " + score));

    Figures table =
        new Figures(
            "accuracy.md",
            "lab-on-switches",
            Stream.concat(Stream.of("kind"), scores.keySet().stream()).toArray(String[]::new));
    for (String kind : scores.get("v1model's twin").kinds()) {
      table.add("`%s` | %s", kind, cells(scores, score -> score.of(kind)));
    }
    table.add("all | %s", cells(scores, SwitchScore::total));
    table.add(
        "findings in healthy runs | %s",
        cells(scores, score -> String.valueOf(score.inHealthyRuns().size())));
    table.write();
  }

  private static String cells(Map<String, SwitchScore> scores, Function<SwitchScore, String> cell) {
    return scores.values().stream().map(cell).collect(Collectors.joining(" | "));
  }

  private static JsonNode findingsOfBmv2(String config, List<Wire> frames) throws Exception {
    Path folder = Files.createTempDirectory(Path.of("target").toAbsolutePath(), "bmv2");
    Program program = Bmv2.recordingBuild(folder);
    // The MAC address has no room for the time of day, and bmv2 must not wait between frames.
    long start = frames.get(0).nanos() - Duration.ofSeconds(1).toNanos();
    List<Wire> replayed = new ArrayList<>();
    for (Wire frame : frames) {
      Wire timed = RoughTraffic.withTimeInSourceMac(new Wire(frame.nanos() - start, frame.bytes()));
      replayed.add(new Wire(replayed.size() * 1000L, timed.bytes()));
    }
    CapturePace pace = new CapturePace(Duration.ofSeconds(1));
    WindowClock clock = pace.clock();
    List<Measurement> all = Twin.measurements(config + HEALTH_ALONE, clock);
    Measurement health =
        all.stream().filter(each -> each.name().equals("health")).findFirst().orElseThrow();
    DigestQueue digests = new DigestQueue();
    try (Bmv2 bmv2 = new Bmv2(folder, replayed);
        Switch target = bmv2.connect(program, digests)) {
      for (Measurement each : all) {
        each.attach(target);
      }
      List<Digest> received = new ArrayList<>();
      Await.until(
          REPLAY,
          () -> {
            Thread.sleep(1000);
            digests.drainTo(received::add);
            return Bmv2.framesSeen(target) == frames.size()
                && received.size() == target.readRegister("health.tally").get(0);
          },
          isDone -> isDone);
      for (Digest digest : received) {
        if (pace.isDueBefore(digest.members().get(1).longValue() * Scenario.NANOS_PER_TICK)) {
          pace.tick();
        }
        health.onDigest(digest);
      }
      pace.finish();
      clock.stop();
      health.poll(target);
      System.out.println(frames.size() + " frames gave " + received.size() + " digests");
      Report findings =
          health.furtherReports().stream()
              .filter(each -> each.name().equals("findings"))
              .findFirst()
              .orElseThrow();
      return Cli.parse(Json.format(Document.EMPTY.with("all", findings.body(Selection.ALL))))
          .get("all");
    }
  }
}
