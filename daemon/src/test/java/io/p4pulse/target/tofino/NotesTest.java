package io.p4pulse.target.tofino;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.measure.Measurement;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.testing.Twin;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class NotesTest {
  private static final String NOTES = "notes.entries";

  @Test
  void formatOneIsStillRead() throws Exception {
    for (NotedTable table : NotedTable.values()) {
      SoftChip chip = chipWith(table);
      List<Rule> notes = new ArrayList<>();
      Map<String, Long> expected = new HashMap<>();
      for (String line : Files.readAllLines(Path.of("src/test/resources/tofino/notes-1.txt"))) {
        String[] words = line.split(" ", -1);
        if (words[0].equals(table.table())) {
          notes.add(note(Long.decode(words[2]), 1, notes.size()));
          expected.put(words[1], (1L << 32) + expected.size());
        }
      }
      chip.setRules(NOTES, notes);
      Map<String, Long> live = table == NotedTable.FLOWS ? Map.of("row", 255L) : Map.of();
      chip.setRules(table.table(), List.of(Rule.settings(live)));
      expected.putAll(live);

      assertThat(notes).isNotEmpty();
      assertThat(new Notes(chip).readRules(table)).containsExactly(Rule.settings(expected));
    }
  }

  @Test
  void everyValueOfAllFlowsComesBack() throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    List<Rule> rules = new ArrayList<>();
    for (long row = 0; row < 256; row++) {
      Map<String, Long> parameters = new HashMap<>(Map.of("row", row));
      NotedTable.FLOWS.parameters().forEach(name -> parameters.put(name, random.nextLong()));
      rules.add(new Rule(List.of(Match.exact(row)), "count", parameters));
    }
    SoftChip chip = chipWith(NotedTable.FLOWS);

    new Writes().main(new Notes(chip), NotedTable.FLOWS, rules).applyTo(chip);

    assertThat(new Notes(chip).readRules(NotedTable.FLOWS)).isEqualTo(Set.copyOf(rules));
  }

  @Test
  void settingsThatTheChipContradictsAreNotTrustedAndAreLoadedAgain() throws Exception {
    SoftChip chip = chipWith(NotedTable.RTT);
    Switch target = attach(chip);
    Set<Rule> settings = target.readRules("rtt.settings");
    Set<Rule> notes = chip.readRules(NOTES);

    List<Rule> doubled = new ArrayList<>(notes);
    doubled.addAll(List.of(note(0x13000002, 0, 5), note(0x23000002, 0, 5)));
    for (var damage :
        List.of(
            Map.entry("rtt.limits", List.<Rule>of()),
            Map.entry(NOTES, List.<Rule>of()),
            Map.entry(NOTES, doubled))) {
      chip.setRules(damage.getKey(), damage.getValue());
      assertThat(target.readRules("rtt.settings")).hasSize(1).isNotEqualTo(settings);
      assertThat(target.holdsRules("rtt.settings", settings)).isFalse();

      assertThat(attach(chip).readRules("rtt.settings")).isEqualTo(settings);
      assertThat(chip.readRules(NOTES)).isEqualTo(notes);
    }
  }

  private static Switch attach(SoftChip chip) throws Exception {
    Switch target = new TofinoSwitch(chip, "tcp_data", new DigestQueue());
    for (Measurement measurement : Twin.measurements("tofino: {}")) {
      measurement.attach(target);
    }
    return target;
  }

  private static SoftChip chipWith(NotedTable table) {
    Profile profile =
        switch (table) {
          case REORDERING, ADMISSION -> Profile.REORDERING;
          case RTT_GROUPS -> Profile.COMBINED;
          case LINK_SENDERS, LINK_RECEIVERS -> Profile.LINKS;
          case FLOWS -> Profile.FLOWS;
          default -> Profile.DEFAULT;
        };
    return new SoftChip(profile, SoftChip.Sizes.DEFAULT, Egress.NOWHERE);
  }

  private static Rule note(long topic, long high, long low) {
    return new Rule(
        List.of(Match.exact(topic), Match.exact(high), Match.exact(low)), "keep", Map.of());
  }
}
