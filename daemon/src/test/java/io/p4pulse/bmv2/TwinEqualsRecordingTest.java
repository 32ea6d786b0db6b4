package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Twin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Needs neither p4c nor bmv2: it holds the twin and the jar to what they once produced. */
class TwinEqualsRecordingTest {
  @ParameterizedTest
  @EnumSource
  void theTwinEndsWithTheSameBitsAsBmv2(Scenario scenario) throws Exception {
    List<String> recorded = Files.readAllLines(scenario.recording());
    assertThat(recorded)
        .as("the recording is stale; see docs/development.md")
        .startsWith(Recording.header(scenario).toArray(String[]::new));
    Twin twin =
        new Twin(scenario.measurements(), Recording.sizes(recorded), Scenario.NANOS_PER_TICK);
    scenario.frames().forEach(twin::process);
    assertThat(Recording.of(scenario, twin.target(), twin.pipeline().drainDigests()))
        .containsExactlyElementsOf(recorded);
  }

  @ParameterizedTest
  @CsvSource({"intake, 7", "guard, 2", "rtt, 7", "dns, 5", "copies, 1", "reordering, 6", "quic, 4"})
  void theRecordingsReachEveryCountedOutcome(String control, int outcomes) throws IOException {
    StringBuilder tallies = new StringBuilder();
    for (Scenario scenario : Scenario.values()) {
      Files.readAllLines(scenario.recording()).stream()
          .filter(line -> line.startsWith("register " + control + ".tally "))
          .forEach(tallies::append);
    }
    for (int cell = 0; cell < outcomes; cell++) {
      assertThat(tallies).contains(" " + cell + "=");
    }
  }

  @ParameterizedTest
  @EnumSource
  void eachRecordingHoldsReportsOfReorderingAndSamplesOfQuic(Scenario scenario) throws IOException {
    List<String> lines = Files.readAllLines(scenario.recording());
    assertThat(lines.stream().filter(line -> line.startsWith("digest reorder_report_t ")))
        .hasSizeGreaterThan(20);
    assertThat(lines).anyMatch(line -> line.startsWith("register quic.histogram.sum 1 0="));
  }

  @Test
  void theCompiledProgramIsFromTheseSources() throws IOException {
    assertThat(Path.of("src/main/resources/p4pulse/bmv2/sources.sha256"))
        .as("the compiled program is stale; run `make -C p4src bmv2`")
        .hasContent(Sources.hash());
  }

  @Test
  void theTwinHasEveryTableAndRegisterOfTheProgram() {
    Pipeline twin = new Pipeline(Map.of());
    P4Info p4Info = Program.bundled().p4Info();
    assertThat(twin.tables().names())
        .hasSize(p4Info.getTablesCount())
        .allMatch(new P4InfoIndex(p4Info)::hasTable);
    assertThat(twin.registers().names()).hasSize(p4Info.getRegistersCount());
  }
}
