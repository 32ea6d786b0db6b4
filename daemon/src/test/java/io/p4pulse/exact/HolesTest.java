package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HolesTest {
  private static final int HOLES = 3000;
  private static final io.p4pulse.traffic.GeneratedPacket.Endpoint SERVER =
      Script.endpoint("198.18.0.1", 443);

  @TempDir Path folder;

  // The sequence numbers wrap in the middle.
  @ParameterizedTest
  @ValueSource(strings = {"upwards", "downwards", "shuffled"})
  void holesAreFilledInAnyOrder(String order) throws IOException {
    List<Integer> holes =
        new ArrayList<>(IntStream.range(0, HOLES).map(i -> 2 * i + 1).boxed().toList());
    if (order.equals("downwards")) {
      Collections.reverse(holes);
    } else if (order.equals("shuffled")) {
      Collections.shuffle(holes, new Random(1));
    }
    List<Wire> frames = new ArrayList<>();
    IntStream.rangeClosed(0, HOLES).forEach(i -> frames.add(segment(frames.size(), 2 * i)));
    holes.forEach(hole -> frames.add(segment(100_000 + frames.size(), hole)));
    // Only this segment has been seen before.
    frames.add(segment(300_000, HOLES));

    JsonNode result = Cli.analyze(Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(frames)));

    assertThat(result.at("/connections/0/retransmitted").asInt()).isEqualTo(HOLES + 1);
    assertThat(result.at("/guard/repeated_segments").asInt()).isEqualTo(1);
    assertThat(result.get("connections")).hasSize(1);
  }

  private static Wire segment(long micros, int number) {
    return Script.tcp(
        micros, SERVER, Script.CLIENT, new Tcp(10 * (number - HOLES), 1, Tcp.ACK, 10));
  }
}
