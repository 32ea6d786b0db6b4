package io.p4pulse.softswitch.tna;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.interpreter.FrontEnd;
import io.p4pulse.interpreter.InterpretedChip;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Runs the P4 source in the interpreter, and compares the results with the recordings. With the
 * property p4pulse.record, it rewrites the recordings.
 */
@EnabledIfSystemProperty(named = FrontEnd.PROPERTY, matches = ".*")
class InterpreterTest {
  private Recording recording;

  @ParameterizedTest
  @EnumSource
  void theSourceRunsAsRecorded(Scenario scenario) throws Exception {
    InterpretedChip chip =
        new InterpretedChip(
            FrontEnd.compile(scenario.program(), Scenario.P4FLAGS),
            (port, frame) -> recording.onForwarded(port, frame));
    Map<String, Integer> memories = new LinkedHashMap<>();
    for (String name : chip.memories()) {
      memories.put(name.replaceFirst("^(Probe|Router.measurements)\\.", ""), chip.members(name));
    }
    recording = new Recording(memories);

    Run.play(scenario, DataPlane.of(chip), recording);

    List<String> lines = new ArrayList<>(Recording.header(scenario));
    chip.coverage()
        .sites()
        .forEach((kind, count) -> lines.add("coverage of " + count + " " + kind));
    chip.coverage().unreached().forEach(site -> lines.add("coverage lacks " + site));
    lines.addAll(recording.lines());
    Path file = scenario.recording();
    if (System.getProperty("p4pulse.record") != null) {
      Files.createDirectories(file.getParent());
      Files.write(file, lines);
    }
    assertThat(lines).containsExactlyElementsOf(Files.readAllLines(file));
  }
}
