package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Sets;
import com.google.protobuf.TextFormat;
import io.p4pulse.assembly.Tofino;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.target.Access;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.bfrt.BfRtRules;
import io.p4pulse.target.bfrt.TestServer;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Script;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The rules that are printed for another controller, and the observer that relies on them. */
class TofinoRulesTest {
  private static final String PEER = "peer: '127.0.0.1:1'";

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(Profile.class)
  void theTextIsWhatAnOwnerWouldWrite(Profile profile) throws Exception {
    try (TestServer written = new TestServer().running("theirs", TestServer.schemaOf(profile));
        TestServer owned = new TestServer().running("ours", TestServer.schemaOf(profile))) {
      WriteRequest request = request(text(config(written, profile), null));
      written.writeAsController(request);
      for (TestServer server : List.of(written, owned)) {
        try (Switch owner = Tofino.connector(config(server, profile)).connect(new DigestQueue())) {
          attach(config(server, profile), owner);
        }
      }

      assertThat(written.updates()).as("what an owner had to add").isZero();
      assertThat(owned.entries()).hasSize(request.getUpdatesCount());
      // A link's generation is drawn at random.
      assertThat(Sets.difference(owned.entries(), written.entries()))
          .hasSize(profile == Profile.LINKS ? 1 : 0);
    }
  }

  @Test
  void theEntryThatEnablesAControlComesLastAndCommentsNameTheFields() throws Exception {
    try (TestServer server = new TestServer()) {
      String text = text(config(server, Profile.DEFAULT), null);

      assertThat(text.lines().filter(line -> line.startsWith("# pipe.")).toList())
          .map(line -> line.endsWith(".settings"))
          .containsSequence(false, true)
          .isSorted();
      assertThat(text).contains("#   port=129 -> forward(port=2)", "rtt.first.expiry = 1953125");
    }
  }

  @Test
  void anOperatorsProgramHasItsOwnIds() throws Exception {
    String renumbered =
        Pattern.compile("\"id\" : (\\d{6,})")
            .matcher(TestServer.schemaOf(Profile.REORDERING))
            .replaceAll(id -> "\"id\" : " + (Long.parseLong(id.group(1)) ^ 0x55));
    Path json = Files.writeString(folder.resolve("bf-rt.json"), renumbered);
    try (TestServer server = new TestServer().running("theirs", renumbered)) {
      Config config = config(server, Profile.REORDERING);

      assertThatThrownBy(() -> server.writeAsController(request(text(config, null))))
          .hasMessageContaining("UNKNOWN");
      server.writeAsController(request(text(config, json)));
      assertThat(server.entries()).hasSize(request(text(config, null)).getUpdatesCount());

      Files.writeString(json, "[");
      assertThatThrownBy(() -> text(config, json)).hasMessageContaining("as a bf-rt.json; name");
      Files.delete(json);
      assertThatThrownBy(() -> text(config, json)).hasMessageContaining("there is no file");
    }
  }

  @Test
  void anObserverReadsTheHardwareAndSeesAnyMissingEntry() throws Exception {
    try (TestServer server = new TestServer()) {
      Config config = config(server, Profile.DEFAULT);
      BfRtRules rules = Tofino.rules(config, null);
      attach(config, rules.target());
      Set<Rule> settings = rules.target().readRules("rtt.settings");
      List<String> tables = List.of(rules.text().split("\n\n", -1));

      for (String missing : List.of("rtt.limits", "rtt.second.expiry", "rtt.settings", "")) {
        // The bins are many, and only the last round needs them.
        String some =
            tables.stream()
                .filter(
                    table ->
                        missing.isEmpty()
                            || !(table.contains("." + missing) || table.contains(".bins\n")))
                .collect(Collectors.joining("\n"));
        server.running("theirs", TestServer.schemaOf(Profile.DEFAULT));
        server.writeAsController(request(some));
        try (Switch observer = observe(config)) {
          assertThat(observer.holdsRules("rtt.settings", settings))
              .as(missing)
              .isEqualTo(missing.isEmpty());
        }
      }
      try (Switch observer = observe(config)) {
        Script.roundTrip(0, Script.endpoint("198.18.0.1", 80), 0, 256)
            .forEach(wire -> server.process(wire, 257));
        var weights = observer.readRegister("rtt.histogram.weights");

        assertThat(IntStream.range(0, weights.size()).mapToLong(weights::get))
            .containsOnlyOnce(1L << 16);
        assertThat(observer.whyNoDigests()).isPresent();
        assertThatThrownBy(() -> observer.clearRegister("rtt.tally"))
            .hasMessageContaining("switch.access is observe");
        assertThat(server.hasSubscribers()).isFalse();
      }
      assertThat(server.updates()).isZero();
    }
  }

  private static Switch observe(Config config) throws Exception {
    return Tofino.connector(config, Access.OBSERVE).connect(new DigestQueue());
  }

  private static String text(Config config, Path schema) throws Exception {
    BfRtRules rules = Tofino.rules(config, schema);
    attach(config, rules.target());
    return rules.text();
  }

  private static void attach(Config config, Switch target) throws Exception {
    for (Measurement measurement : Measurements.of(config, WindowClock.real())) {
      measurement.attach(target);
    }
    // Neither measurement calls a peer until it is polled.
    new LinkMeasurement(config.finecomb(), LinkMeasurement.TNA, null, WindowClock.real())
        .attach(target);
    new FlowMeasurement(config.rodic(), null, WindowClock.real()).attach(target);
  }

  private static WriteRequest request(String text) throws Exception {
    return TextFormat.parse(text, WriteRequest.class);
  }

  private static Config config(TestServer server, Profile profile) throws Exception {
    String more =
        switch (profile) {
          case LINKS ->
              "finecomb: {links: [{name: x, ingress_port: 385, role: receiver, " + PEER + "}]}";
          case FLOWS -> "rodic: {flows: [{name: x, ingress_port: 385, position: 2, " + PEER + "}]}";
          default -> "local_networks: [10.0.0.0/8]";
        };
    String yaml =
        "switch: {address: '%s', port_pairs: [[129, 2]]}\ntofino: {profile: %s}\n%s"
            .formatted(server.address(), profile.key(), more);
    return ConfigFile.parse("test", yaml.getBytes(UTF_8)).config();
  }
}
