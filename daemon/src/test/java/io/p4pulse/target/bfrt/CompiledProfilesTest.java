package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.hash.Hashing;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Sources;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CompiledProfilesTest {
  private static final Path OUTPUT = Path.of("src/main/resources/p4pulse/tofino");

  @Test
  void theCommittedOutputIsThatOfTheseSources() throws IOException {
    assertThat(Files.readString(OUTPUT.resolve("sources.sha256")).strip())
        .as("p4src/tna has changed: run make -C p4src tofino")
        .isEqualTo(Sources.hash("tna"));
  }

  @ParameterizedTest
  @EnumSource(Profile.class)
  void nobodyHasEditedIt(Profile profile) throws IOException {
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
