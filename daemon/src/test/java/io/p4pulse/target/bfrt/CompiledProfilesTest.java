package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Streams;
import com.google.common.hash.Hashing;
import com.google.common.net.HostAndPort;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.bfrt.TofinoSettings.Binding;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Sources;
import io.p4pulse.testing.Twin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CompiledProfilesTest {
  private static final Path OUTPUT = Path.of("src/main/resources/p4pulse/tofino");
  private static final Path FOR_TESTS = Path.of("src/test/resources/tofino-compiled");

  @Test
  void theCommittedOutputIsThatOfTheseSources() throws IOException {
    assertThat(Files.readString(OUTPUT.resolve("sources.sha256")).strip())
        .as("p4src/tna has changed: run make -C p4src tofino-schemas")
        .isEqualTo(Sources.hash("tna"));
    assertThat(Files.readString(FOR_TESTS.resolve("router/sources.sha256")).strip())
        .as("the example has changed: run make -C p4src tofino-schemas")
        .isEqualTo(Sources.hash("examples/tna", "tna"));
  }

  @ParameterizedTest
  @EnumSource(Profile.class)
  void theCommittedOutputHasNotBeenEdited(Profile profile) throws IOException {
    String name = profile.key() + "/bf-rt.json";
    String hash = Hashing.sha256().hashBytes(Files.readAllBytes(OUTPUT.resolve(name))).toString();

    assertThat(Files.readAllLines(OUTPUT.resolve("output.sha256"))).contains(hash + "  " + name);
  }

  @ParameterizedTest
  @EnumSource(Profile.class)
  void theTwinHasEveryRegisterAtItsCompiledSize(Profile profile) throws SwitchException {
    SoftChip twin = new SoftChip(profile, SoftChip.Sizes.DEFAULT, Egress.NOWHERE);
    List<Schema.Table> memories =
        Schema.bundled(profile).tables().stream().filter(ServedProgram::isMemory).toList();

    assertThat(memories).hasSizeGreaterThan(4);
    for (Schema.Table memory : memories) {
      assertThat(twin.size(ServedProgram.nameOf(memory)))
          .as(memory.name())
          .isEqualTo(memory.size());
    }
  }

  @ParameterizedTest
  @EnumSource(Profile.class)
  void theDriverReadsBackEveryParameterButAReceiversPort(Profile profile) throws IOException {
    Path file = FOR_TESTS.resolve(profile.key()).resolve("live-parameters.json");
    JsonNode live = new ObjectMapper().readTree(file.toFile()).get("tables");
    List<String> dead = new ArrayList<>();

    for (Schema.Table table : Schema.bundled(profile).tables()) {
      if (!table.type().equals("MatchAction_Direct")) {
        continue;
      }
      JsonNode actions = live.path(table.name().replaceFirst("^pipe\\.", ""));
      for (Schema.Action action : table.actions()) {
        List<String> stored =
            actions.properties().stream()
                .filter(each -> each.getKey().endsWith("." + action.name()))
                .flatMap(each -> Streams.stream(each.getValue()).map(JsonNode::asText))
                .toList();
        action.parameters().stream()
            .filter(parameter -> !stored.contains(parameter.name()))
            .forEach(parameter -> dead.add(table.name() + " " + parameter.name()));
      }
    }

    assertThat(live.has("Probe.notes.entries")).as("the compiler kept the notes").isTrue();
    assertThat(dead)
        .isEqualTo(
            profile == Profile.LINKS ? List.of("pipe.Probe.link_receivers.syncs port") : List.of());
  }

  @Test
  void theAgentAttachesToTheExampleRouter() throws Exception {
    String schema = Files.readString(FOR_TESTS.resolve("router/bf-rt.json"));
    DigestQueue digests = new DigestQueue();
    try (TestServer server = new TestServer().running("router", schema)) {
      BfRtConnector connector =
          new BfRtConnector(
              HostAndPort.fromString(server.address()),
              0,
              new TofinoSettings(Profile.DEFAULT, null, 4, 1, List.of(), Binding.ALWAYS),
              new BfRtConnector.Installation(InstallPolicy.NEVER, "unused"),
              "tcp_data");
      try (Switch target = connector.connect(digests)) {
        for (Measurement measurement : Twin.measurements("switch: {kind: tofino}")) {
          measurement.attach(target);
        }

        Script.roundTrip(0, Script.endpoint("198.18.0.1", 80), 0, 256_000)
            .forEach(wire -> server.process(wire, 1));

        assertThat(target.readRegister("rtt.histogram.sum").get(0)).isEqualTo(1_000_000);
        Await.until(digests::received, received -> received == 1);
      }
      assertThat(server.installs).isZero();
    }
  }

  @Test
  void aFilterIsEncodedAsValuesMasksAndAPriority() throws SwitchException {
    Schema.Table members = Schema.bundled(Profile.LINKS).find("link_senders.members").orElseThrow();
    Filter filter = new Filter(null, Network.parse("10.2.0.0/15"), Filter.Protocol.UDP, null, 53);
    Rule rule = new Rule(filter.key(257), "join", Map.of("row", 3L));
    HexFormat hex = HexFormat.of();

    TableEntry entry = new EntryCodec(members).encode(rule);

    assertThat(entry.getKey().getFieldsList())
        .extracting(
            field ->
                field.hasExact()
                    ? hex.formatHex(field.getExact().getValue().toByteArray())
                    : hex.formatHex(field.getTernary().getValue().toByteArray())
                        + "&"
                        + hex.formatHex(field.getTernary().getMask().toByteArray()))
        .containsExactly(
            "0101&01ff",
            "01&01",
            "02&03",
            "0".repeat(32) + "&" + "0".repeat(32),
            "00000000000000000000ffff0a020000&fffffffffffffffffffffffffffe0000",
            "0000&0000",
            "0035&ffff",
            "00000001");
    assertThat(new EntryCodec(members).decode(entry)).isEqualTo(rule);
  }
}
