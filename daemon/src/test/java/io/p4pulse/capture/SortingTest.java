package io.p4pulse.capture;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Wire;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks that a single out-of-order timestamp does not make the analysis start again. */
class SortingTest {
  private static final int FRAMES = 150_000;

  @TempDir Path folder;
  private int passes;

  @ParameterizedTest
  @CsvSource({"-3, 0", "-60, 0", "5000, 0", "100000000, 0", "-100000, 1"})
  void oneTimestampOutOfOrderTakesOnePass(long micros, int warnings) throws Exception {
    List<Wire> frames = new ArrayList<>();
    for (int i = 0; i < FRAMES; i++) {
      frames.add(new Wire(1000 * (i + (i == 140_000 ? micros : 0)), new byte[14]));
    }
    Path file = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(frames));

    List<String> actualWarnings = new Captures(List.of(file.toString())).read(this::readInOrder);

    assertThat(passes).isEqualTo(1);
    assertThat(actualWarnings)
        .hasSize(warnings)
        .allMatch(text -> text.contains("far out of order"));
  }

  private List<String> readInOrder(FrameSource source) throws CaptureException {
    passes++;
    List<Long> times = new ArrayList<>();
    for (Frame frame = new Frame(); source.next(frame); ) {
      times.add(frame.time());
    }
    assertThat(times).hasSize(FRAMES).isSorted();
    return source.warnings();
  }
}
