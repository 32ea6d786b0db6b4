package io.p4pulse.measure.guard;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardSizeAdvisorTest {
  private static final int FLOWS_A_SECOND = 500;

  @TempDir Path folder;
  private long nanos;

  @Test
  void analyzeWarnsOfASmallGuardAndTheAdvisedSizeIsEnough() throws Exception {
    List<Wire> frames = new ArrayList<>();
    for (int flow = 0; flow < 4 * FLOWS_A_SECOND; flow++) {
      Endpoint server = Script.endpoint("198.18.0.1", 1000 + flow);
      frames.addAll(Script.roundTrip(1_000_000L * (flow + 1) / FLOWS_A_SECOND, server, 1, 100));
    }
    Path capture = Files.write(folder.resolve("flows.pcap"), CaptureFiles.pcap(frames));

    String warning = warnings(capture, 64).get(0).asText();

    assertThat(warning).matches("rtt.guard_slots is too small: (49.|50.) flows a second .*");
    assertThat(warnings(capture, Integer.parseInt(warning.replaceFirst(".*try (\\d+).*", "$1"))))
        .isEmpty();
  }

  @Test
  void aPeakIsKeptForFiveMinutesAndEvictionsBeforeTheAgentStartedAreIgnored() {
    GuardSizeAdvisor sizeAdvisor = new GuardSizeAdvisor(100, new WindowClock(() -> nanos));
    sizeAdvisor.update(1_000_000);
    nanos += PathRig.SECOND;
    sizeAdvisor.update(1_000_010);
    assertThat(sizeAdvisor.sizing()).isEmpty();

    for (int second = 0; second <= 300; second++) {
      nanos += PathRig.SECOND;
      sizeAdvisor.update(1_000_021);
      assertThat(sizeAdvisor.sizing()).hasSize(1);
    }
    nanos += PathRig.SECOND;
    sizeAdvisor.update(1_000_021);
    assertThat(sizeAdvisor.sizing()).isEmpty();
  }

  private JsonNode warnings(Path capture, int slots) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("config.yaml"),
            "{local_networks: [10.0.0.0/8], rtt: {guard_slots: " + slots + "}}");
    return Cli.run("analyze", capture, "--json", "--config", config).json().get("warnings");
  }
}
