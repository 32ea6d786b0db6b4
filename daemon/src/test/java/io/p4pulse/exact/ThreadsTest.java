package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.export.Json;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Workload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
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
    for (Path capture : List.of(troubles, mixed)) {
      List<String> alone = measure(capture, 1);
      assertThat(String.join("", alone)).contains("mean_seconds", "server_port");
      for (int threads : List.of(2, 3, 8)) {
        assertThat(measure(capture, threads)).as("%d threads", threads).isEqualTo(alone);
      }
    }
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
