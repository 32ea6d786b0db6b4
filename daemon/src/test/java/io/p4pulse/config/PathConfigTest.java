package io.p4pulse.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.rodic.RodicSettings;
import io.p4pulse.testing.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PathConfigTest {
  private static final String RECEIVER = "role: receiver, peer: 'a:1'";

  @TempDir Path folder;

  @Test
  void theDefaultsEqualTheConstants() throws Exception {
    Config config = ConfigFile.parse("f", new byte[0]).config();
    assertThat(config.finecomb()).isEqualTo(FineCombSettings.DEFAULT);
    assertThat(config.rodic()).isEqualTo(RodicSettings.DEFAULT);
    assertThat(config.peers()).isEqualTo(Config.Peers.DEFAULT);
  }

  @Test
  void theManualsExamplesAreValid() throws IOException {
    for (String page : List.of("links", "flows")) {
      String manual = Files.readString(Path.of("../docs/" + page + ".md"));
      assertThat(Pattern.compile("(?s)```yaml\n(.*?)```").matcher(manual).results())
          .isNotEmpty()
          .allSatisfy(example -> assertThat(check(example.group(1)).err()).isEmpty());
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          interval: 1ms | interval: must be from 10ms to 1h
          window: 2h | window: may span at most 3600 intervals
          sampling_probability: 0 | sampling_probability: must be greater
          plan: {loss: 0.1} | plan.packets: a plan needs
          plan: {packets: 9}, stash: 8 | stash: is computed from finecomb.plan
          clock: {offset: --1s} | clock.offset: "--1s" is not a duration
          links: [{name: a}] | links[0].role: is required
          links: [{@}] | links[0].name: a link needs a name
          links: [{name: a, role: sender}] | links[0].sync.port: a sender needs
          links: [{name: a, role: sender, sync: {port: 1, mac: x}}] | links[0].sync.mac: is not a MAC
          links: [{name: a, role: sender, peer: 'a:1'}] | links[0].peer: only a receiver
          links: [{name: a, role: receiver}] | links[0].peer: a receiver needs
          links: [{name: a, role: receiver, peer: 'a_b:1'}] | links[0].peer: a_b is neither
          links: [{name: a, @, sync: {port: 1}}] | links[0].sync: only a sender
          links: [{name: a, @}, {name: a, @}] | links[1].name: another link is named a
          links: [{name: a, @}, {name: b, @, ingress_port: 1}] | links[1].filter: a packet could match
          links: [{name: a, @, filter: {source: '::1', destination: 1.2.3.4}}] | links[0].filter.source: must have the same IP version
          buckets: 20000, links: [{name: a, @}] | links: needs 40000 slots in total
          """)
  void aMistakeInFinecombIsNamed(String keys, String message) throws IOException {
    assertRefused("finecomb: {" + keys.replace("@", RECEIVER) + "}", "finecomb." + message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          name: f | position: must be this switch's position
          name: f, position: 3 | position: must be this switch's position on the path, from 1 to 2
          name: f, position: 2 | peer: a switch after the first needs
          name: other, position: 1 | name: other is reserved
          name: f, position: 1, dscp: 7 | dscp: values of the binary form xxxx11
          name: f, position: 1, hops: [] | hops: must list 1 to 7
          name: f, position: 1, hops: [{t: 5}] | hops[0].t: must be less
          name: f, position: 1, hops: [{t: 2, gamma: 4}] | hops[0].gamma: must be less than 2^t
          name: f, position: 1, hops: [{n: 8}, {n: 5}] | hops[1].n: must be at least 6
          """)
  void aMistakeInAFlowIsNamed(String keys, String message) throws IOException {
    assertRefused("rodic: {flows: [{" + keys + "}]}", "rodic.flows[0]." + message);
  }

  @Test
  void theSoftwareSwitchCannotMeasureLinksOrFlows() throws IOException {
    assertThat(check("rodic: {flows: [{name: f, position: 1}]}").err()).contains("has no ports");
  }

  private void assertRefused(String yaml, String message) throws IOException {
    Cli run = check("switch: {kind: bmv2}\n" + yaml);
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(", line 2: " + message).hasLineCount(1);
  }

  private Cli check(String yaml) throws IOException {
    return Cli.run("check", "--config", Files.writeString(folder.resolve("p4pulse.yaml"), yaml));
  }
}
