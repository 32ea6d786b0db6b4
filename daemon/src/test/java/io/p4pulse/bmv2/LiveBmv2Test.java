package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.finecomb.FineCombSettings.Hash;
import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.HeaderForm;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.QuicFlow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Needs p4c-bm2-ss and simple_switch_grpc on PATH. With p4pulse.record it renews the recordings.
 */
@Tag("bmv2")
class LiveBmv2Test {
  // A bmv2 that is built with no optimisation processes about fifty frames a second.
  private static final Duration REPLAY = Duration.ofMinutes(10);

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource
  void bmv2EndsAsRecorded(Scenario scenario) throws Exception {
    List<Wire> frames = scenario.frames();
    // The program reads its time from the frames. The capture file's own timestamps only keep them
    // in order.
    List<Wire> inOrder =
        IntStream.range(0, frames.size())
            .mapToObj(i -> new Wire(i * 1000L, frames.get(i).bytes()))
            .toList();
    DigestQueue digests = new DigestQueue();
    Program program = Bmv2.recordingBuild(folder);
    try (Bmv2 bmv2 = new Bmv2(folder, inOrder);
        Switch target = bmv2.connect(program, digests)) {
      for (Measurement measurement : scenario.measurements()) {
        measurement.attach(target);
      }
      scenario.thin(target);
      assertThat(Bmv2.framesSeen(target)).as("raise p4pulse.replayDelay").isZero();
      Await.until(REPLAY, () -> Bmv2.framesSeen(target), seen -> seen == frames.size());
      // The last frame is counted before it is measured.
      Thread.sleep(1000);
      long sent =
          target.readRegister("rtt.tally").get(6)
              + target.readRegister("reordering.tally").get(4)
              + target.readRegister("health.tally").get(0);
      // One digest may carry another.
      List<Digest> received = new ArrayList<>();
      Await.until(
          () -> {
            digests.drainTo(received::add);
            return received.size();
          },
          count -> count == sent);
      List<String> lines = Recording.of(frames, target, received);
      assertRecorded(lines, scenario.recording());
    }
  }

  @ParameterizedTest
  @EnumSource
  void bmv2EndsThePathScenarioAsRecorded(Hash hash) throws Exception {
    List<Wire> frames = PathScenario.frames();
    Map<Boolean, List<Wire>> byOwn =
        IntStream.range(0, frames.size())
            .mapToObj(i -> new Wire(i * 1000L, frames.get(i).bytes()))
            .collect(Collectors.partitioningBy(PathScenario::isOwn));
    Program program = Bmv2.recordingBuild(folder);
    try (Bmv2 bmv2 = new Bmv2(folder, byOwn.get(false), byOwn.get(true));
        Switch target = bmv2.connect(program, new DigestQueue())) {
      PathScenario.load(target, hash);
      assertThat(Bmv2.framesSeen(target)).as("raise p4pulse.replayDelay").isZero();
      Await.until(REPLAY, () -> Bmv2.framesSeen(target), seen -> seen == frames.size());
      Thread.sleep(1000);
      List<String> lines = Recording.of(frames, target, List.of());
      lines.add(Recording.forwarded(forwarded()));
      assertRecorded(lines, PathScenario.recording(hash));
    }
  }

  @Test
  void runCountsEverySampleForwardsEveryByteAndRestartsWithoutLoss() throws Exception {
    Workload workload = Workload.generate(6, 2_000);
    List<Wire> frames = new ArrayList<>();
    for (Wire frame : workload.frames()) {
      int number = frames.size();
      frames.add(
          number % 3 == 0
              ? TunnelForm.values()[number / 3 % TunnelForm.values().length].apply(frame)
              : HeaderForm.values()[number % HeaderForm.SHORT_SNAP.ordinal()].apply(frame));
    }
    frames.addAll(reorderedAndQuic(frames.get(frames.size() - 1).nanos()));
    long samples = workload.truth("rtt").getCount();
    try (Bmv2 bmv2 = new Bmv2(folder, frames)) {
      String config =
          "switch: {kind: bmv2, port_pairs: [[1, 2]], "
              + bmv2.addresses()
              + "}\nrtt: {slow_threshold: 0s}\nreordering: {heavy_hitters: {enabled: true}}"
              + "\ngroups: [{name: all, prefixes: [0.0.0.0/0, '::/0'], sla: {limit: 1us}}]";
      try (Daemon daemon = Daemon.run(folder, config)) {
        daemon.await("packets", packets -> packets.path("total").asInt() == frames.size());
        daemon.await("rtt", rtt -> rtt.at("/slow/reports_received").asLong() == samples);
        daemon.await("rtt", rtt -> rtt.get("samples").asLong() == samples);
        daemon.await("rtt", rtt -> rtt.at("/groups/0/samples").asLong() == samples);
        daemon.await("status", status -> status.at("/slas/0/state").asText().equals("breached"));
        daemon.await("quic", quic -> quic.get("samples").asInt() > 0);
        daemon.await(
            "reordering",
            reply ->
                reply.at("/prefixes").findValuesAsText("prefix").equals(List.of("192.0.2.0/24"))
                    && reply.at("/prefixes/0/packets").asInt() == 199
                    && reply.at("/prefixes/0/out_of_order").asInt() == 5);
      }
      try (Daemon again = Daemon.run(folder, config)) {
        assertThat(again.await("rtt", rtt -> rtt.has("samples")).get("samples").asLong())
            .isEqualTo(samples);
      }
    }
    assertThat(forwarded()).containsExactlyElementsOf(Lists.transform(frames, Wire::bytes));
  }

  private List<byte[]> forwarded() throws CaptureException {
    List<byte[]> frames = new ArrayList<>();
    try (CaptureReader reader = CaptureReader.open(folder.resolve("b_out.pcap").toString())) {
      for (Frame frame = new Frame(); reader.next(frame); ) {
        frames.add(frame.copyOfBytes());
      }
    }
    return frames;
  }

  private static void assertRecorded(List<String> lines, Path recording) throws IOException {
    if (Boolean.getBoolean("p4pulse.record")) {
      Files.write(recording, lines);
    }
    assertThat(lines).containsExactlyElementsOf(Files.readAllLines(recording));
  }

  private static List<Wire> reorderedAndQuic(long nanos) {
    var server = Script.endpoint("192.0.2.1", 443);
    List<Wire> frames =
        new ArrayList<>(Script.download(nanos / 1000, server, Script.swapped(200, 5)));
    new QuicFlow(
            new QuicFlow.End(Script.CLIENT, QuicFlow.Spin.ON, 1_000),
            new QuicFlow.End(server, QuicFlow.Spin.ON, 1_000),
            10_000,
            0.5)
        .play(new Random(1), nanos / 1000 + 3_000_000, 200_000)
        .forEach(packet -> frames.add(Wire.of(packet)));
    return frames;
  }
}
