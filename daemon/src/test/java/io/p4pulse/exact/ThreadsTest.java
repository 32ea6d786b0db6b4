package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.export.Json;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ThreadsTest {
  @Test
  void anyNumberOfThreadsGivesTheSameResults(@TempDir Path folder) throws Exception {
    Path troubles = Troubles.write(folder.resolve("troubles.pcap"));
    Path mixed =
        Files.write(
            folder.resolve("mixed.pcap"),
            CaptureFiles.pcap(
                Workload.generate(3, 60_000).frames().stream()
                    .map(frame -> frame.snapped(128))
                    .toList()));
    for (Path capture : List.of(troubles, mixed, busy(folder.resolve("busy.pcap")))) {
      List<String> alone = measure(capture, 1);
      assertThat(String.join("", alone)).contains("mean_seconds", "server_port");
      for (int threads : List.of(2, 3, 8)) {
        assertThat(measure(capture, threads)).as("%d threads", threads).isEqualTo(alone);
      }
    }
  }

  // Seconds with so many samples that they go into bins, in turn with quiet ones.
  private static Path busy(Path file) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    List<Wire> frames = new ArrayList<>();
    int[] sent = new int[400];
    for (int second = 0; second < 6; second++) {
      int samples = second % 2 == 0 ? 4000 : 40_000;
      for (int i = 0; i < samples; i++) {
        int server = i % sent.length;
        frames.addAll(
            Script.roundTrip(
                1_000_000L * second + 1_000_000L * i / samples,
                Script.endpoint("198.18.%d.%d".formatted(server % 50, 1 + server / 50), 443),
                sent[server]++,
                5000 + random.nextInt(4000)));
      }
    }
    for (int server = 0; server < sent.length; server++) {
      var end = Script.endpoint("198.18.%d.%d".formatted(server % 50, 1 + server / 50), 443);
      frames.add(Script.tcp(-300, end, Script.CLIENT, new Tcp(0, 0, Tcp.SYN, 0)));
      frames.add(Script.tcp(-200, Script.CLIENT, end, new Tcp(-1, 1, Tcp.SYN | Tcp.ACK, 0)));
    }
    frames.replaceAll(frame -> Chat.later(frame, 1_000_000));
    frames.sort(Comparator.comparingLong(Wire::nanos));
    return Files.write(file, CaptureFiles.pcap(frames));
  }

  private static List<String> measure(Path capture, int threads) throws Exception {
    try (ExactEngine engine =
            new ExactEngine(
                TunnelSettings.DEFAULT.parser(),
                ExactSettings.of(PrefixSettings.DEFAULT, Duration.ofMillis(100), 1 << 26),
                threads);
        CaptureReader reader = new CaptureReader("capture", Files.newInputStream(capture))) {
      for (Frame frame = new Frame(); reader.next(frame); ) {
        engine.accept(frame);
      }
      ExactResults results = engine.finish();
      return results.reports().stream()
          .map(report -> Json.format(report.select(Selection.ALL).document()))
          .toList();
    }
  }
}
