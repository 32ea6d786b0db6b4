package io.p4pulse.softswitch.tna;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Compares the twin with recordings of the P4 source running in the interpreter. It needs no P4
 * compiler.
 */
class TwinEqualsInterpreterTest {
  @ParameterizedTest
  @EnumSource
  void theTwinHasTheSameBitsAsTheSource(Scenario scenario) throws Exception {
    List<String> recorded = Files.readAllLines(scenario.recording());
    List<String> header = Recording.header(scenario);
    assertThat(recorded.subList(0, header.size()))
        .as("the recording is stale; see p4src/README.md")
        .isEqualTo(header);
    Recording recording = Recording.like(recorded);
    SoftChip twin =
        new SoftChip(
            scenario.profile,
            Scenario.SIZES,
            (port, frame) -> recording.onForwarded(port, frame.copyOfBytes()));

    Run.play(scenario, DataPlane.of(twin), recording);

    assertThat(recording.lines())
        .containsExactlyElementsOf(
            recorded.stream()
                .skip(header.size())
                .filter(line -> !line.startsWith("coverage "))
                .toList());
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "ROUTER")
  void aProfilesRecordingReachesAllOfItsSource(Scenario scenario) throws IOException {
    assertThat(Files.readAllLines(scenario.recording()))
        .filteredOn(line -> line.startsWith("coverage "))
        .extracting(line -> line.replaceFirst("^coverage of [1-9][0-9]* ", ""))
        .containsExactlyInAnyOrder("transition", "action", "entry", "register_action", "branch");
  }

  @ParameterizedTest
  @CsvSource({
    "DEFAULT, rtt.numbers",
    "DEFAULT, fridge.requests",
    "REORDERING, reordering.records",
    "REORDERING, reordering.numbers",
    "HEALTH, health.numbers",
    "LINKS, link_senders.packets"
  })
  void a64BitCountCarriesOnlyWhenItsLowWordOverflows(Scenario scenario, String register)
      throws IOException {
    assertThat(Files.readAllLines(scenario.recording()))
        .filteredOn(line -> line.startsWith("cells " + register + " "))
        .anyMatch(line -> line.matches(".* 0:0=\\p{XDigit}{1,3},1 .*1:.=8\\p{XDigit}{7},0.*"));
  }
}
