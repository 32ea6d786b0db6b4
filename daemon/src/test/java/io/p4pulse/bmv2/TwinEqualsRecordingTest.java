package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.measure.finecomb.FineCombSettings.Hash;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Switch;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Sources;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Compares the twin and the jar with stored results of p4c and bmv2, so it needs neither of those
 * programs.
 */
class TwinEqualsRecordingTest {
  @ParameterizedTest
  @EnumSource
  void theTwinEndsWithTheSameBitsAsBmv2(Scenario scenario) throws Exception {
    List<String> recorded = Files.readAllLines(scenario.recording());
    assertThat(recorded)
        .as("the recording is stale; see p4src/README.md")
        .startsWith(Recording.header(scenario.frames()).toArray(String[]::new));
    Twin twin =
        new Twin(scenario.measurements(), Recording.sizes(recorded), Scenario.NANOS_PER_TICK);
    scenario.thin(twin.target());
    scenario.frames().forEach(twin::process);
    assertThat(Recording.of(scenario.frames(), twin.target(), twin.pipeline().drainDigests()))
        .containsExactlyElementsOf(recorded);
  }

  @ParameterizedTest
  @EnumSource
  void theTwinFillsBucketsAndMarksPacketsAsBmv2Does(Hash hash) throws Exception {
    List<String> recorded = Files.readAllLines(PathScenario.recording(hash));
    Pipeline twin = new Pipeline(Recording.sizes(recorded));
    Switch target = new InProcessSwitch(twin, Scenario.NANOS_PER_TICK);
    PathScenario.load(target, hash);
    List<byte[]> forwarded = new ArrayList<>();
    Frame frame = new Frame();
    for (Wire wire : PathScenario.frames()) {
      long ticks = wire.nanos() / Scenario.NANOS_PER_TICK;
      frame.set(LinkType.ETHERNET, ticks, wire.bytes().clone(), 0, wire.length(), wire.length());
      if (twin.process(frame, PathScenario.isOwn(wire) ? Pipeline.CPU_PORT : 1) == 2) {
        forwarded.add(frame.copyOfBytes());
      }
    }
    List<String> lines = Recording.of(PathScenario.frames(), target, List.of());
    lines.add(Recording.forwarded(forwarded));
    assertThat(lines).containsExactlyElementsOf(recorded);
  }

  @ParameterizedTest
  @CsvSource({
    "link_senders.state, 0 1 2 3 8 9",
    "link_receivers.state, 0 1 2 3 8 9 16 17",
    "link_stash.cursors, 0 1 2 3",
    "rodic.chunks, 0 1 2 3",
    "rodic.tally, 1 2 3 6 9",
    "group_loss.tally, 5 6 7 8 9 10 11 12 13 14"
  })
  void thePathRecordingReachesEveryCountedOutcome(String register, String cells)
      throws IOException {
    assertThat(Files.readAllLines(PathScenario.RECORDING))
        .filteredOn(line -> line.startsWith("register " + register + " "))
        .singleElement()
        .matches(
            line -> Stream.of(cells.split(" ")).allMatch(cell -> line.contains(" " + cell + "=")));
  }

  @ParameterizedTest
  @CsvSource({
    "intake, 7",
    "tunnels, 16",
    "guard, 2",
    "rtt, 7",
    "dns, 5",
    "copies, 1",
    "reordering, 6",
    "quic, 4"
  })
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
  void theRecordingsReachFlowsWithoutASlotAndEveryStepOfAFollowedConnection() throws IOException {
    List<String> lines = new ArrayList<>();
    for (Scenario scenario : Scenario.values()) {
      lines.addAll(Files.readAllLines(scenario.recording()));
    }
    assertThat(lines)
        .anyMatch(line -> line.matches("register health.tally 3 0=\\S+ 2=\\S+"))
        .anyMatch(line -> line.startsWith("register guard.unguarded 1 0="))
        .anyMatch(line -> line.startsWith("register delay.unguarded 1 0="));
    assertThat(
            lines.stream()
                .filter(line -> line.startsWith("digest health_report_t "))
                .map(line -> Long.parseLong(line.split(" ")[16], 16) >> 53))
        .contains(0L, 1L, 2L, 3L);
  }

  @Test
  void aRecordingReachesStandInsReclaimedRecordsAndTheSketch() throws IOException {
    assertThat(Files.readAllLines(Scenario.POOLED.recording()))
        .anyMatch(line -> line.matches("register rtt.latest_tally 2 0=\\S+ 1=\\S+"))
        .anyMatch(line -> line.startsWith("register reordering.sketch.counts 32 0="));
  }

  @Test
  void theCompiledProgramIsFromTheseSources() throws IOException {
    assertThat(Path.of("src/main/resources/p4pulse/bmv2/sources.sha256"))
        .as("the compiled program is stale; run `make -C p4src bmv2`")
        .hasContent(Sources.hash("shared", "v1model"));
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
