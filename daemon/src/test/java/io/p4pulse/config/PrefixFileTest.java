package io.p4pulse.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.p4pulse.measure.Network;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A file of prefixes gives every valid entry, and names every bad one with its line. */
class PrefixFileTest {
  private static final List<String> BOTH = List.of("192.0.2.0/24", "2001:db8::/32");

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Rack #1,192.0.2.0/24\nRack #2,2001:db8::/32",
        "Rack # A,192.0.2.0/24\nAcme,#12,2001:db8::/32",
        "192.0.2.0/24,Rack #1,2001:db8::/32",
        "192.0.2.0/24 # was, 10.0.0.0/8\n  # \"old\n2001:db8::/32,west # not, 10.0.0.0/8",
        "Customers, as of 01.02.2026\n\nname,prefix\nAcme,192.0.2.0/24\nBeta,2001:db8::/32",
        "2026 export\nExported 2026-01-01 10:30\nprefix\n192.0.2.0/24\n2001:db8::/32",
        "sep=;\nname;prefix\nAcme;192.0.2.0/24\nBeta;2001:db8::/32",
        "name|prefix\nAcme|192.0.2.0/24\nBeta|2001:db8::/32",
        "name,prefix,hosts\nAcme,192.0.2.0/24,3\nBeta,2001:db8::/32,4\nTotal,,7",
        "192.0.2.0/24\n2001:db8::/32\nTotal: 2\n,,\n",
        "name,prefix\nAcme,192.0.2.0/24\nname,prefix\nBeta,2001:db8::/32",
        "\"Acme, \"\"East\"\"\nsecond floor\",192.0.2.0/24\nBeta,2001:db8::/32",
        "Acme,\"192.0.2.0/24, 2001:db8::/32\"",
        "Acme,\"192.0.2.0/24\n2001:db8::/32\"",
        "192.0.2.0 24\n2001:db8:: 32",
        "192.0.2.0/24 2001:db8::/32",
        "\"Acme,192.0.2.0/24\nBeta,2001:db8::/32",
        "Acme,192.0.2.0 255.255.255.0,https://a.example/1.2/3\nBeta,\u00a02001:db8::/32 ,1.5",
        "// ours\n# all\n[\"192.0.2.0/24\", // east\n\"2001:db8::/32\",]",
        "[\" 192.0.2.0/24\", \"2001:db8::/32\\t\"]",
        "{\"192.0.2.0/24\": \"Acme\", \"2001:db8::/32\": {\"since\": \"2026-01-01T10:30:00\"}}"
      })
  void everyValidEntryIsTakenWithoutAWarning(String text) throws Exception {
    ConfigFile file = read(text);

    assertThat(file.config().localNetworks()).map(Network::text).isEqualTo(BOTH);
    assertThat(file.lines().warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Acme,198.51.100.O/24\\nB,192.0.2.0/24\\nC,2001:db8::/32   | 1 | 198.51.100.O/24
          l98.51.100.0\\n192.0.2.0/24\\n2001:db8::/32               | 1 | l98.51.100.0
          192.0.2.0/24\\n2001:db8::/32,198.51.100.0-24              | 2 | 198.51.100.0-24
          192.0.2.0/24,2001:dg8::/32\\n2001:db8::/32                | 1 | 2001:dg8::/32
          192.0.2.0/24,198.51.100.0/2x\\n2001:db8::/32              | 1 | 198.51.100.0/2x
          192.0.2.0/24,10.0.0.1 8\\n2001:db8::/32                   | 1 | 10.0.0.1 8
          A,192.0.2.0/24\\nB,n/a\\nC,2001:db8::/32                  | 2 | B, n/a
          "A\\nB",192.0.2.0/24\\nC,2001:db8::/32,198.51.100.300     | 3 | 198.51.100.300
          ["192.0.2.0/24",\\n"198.51.100.O/24", "2001:db8::/32"]    | 2 | 198.51.100.O/24
          {"192.0.2.0/24": 1,\\n"10.1.0/16": 2, "2001:db8::/32": 3} | 2 | 10.1.0/16
          {"ip": "10.0.0.1", "a": ["192.0.2.0/24", "2001:db8::/32"]} | 1 | 10.0.0.1
          """)
  void aBadEntryAmongOtherTextIsSkippedByName(String text, int line, String entry)
      throws Exception {
    ConfigFile file = read(text.translateEscapes());

    assertThat(file.config().localNetworks()).map(Network::text).isEqualTo(BOTH);
    assertThat(file.lines().warnings())
        .singleElement()
        .asString()
        .startsWith("%s, line %d: local_networks: \"%s\" ".formatted(list(), line, entry))
        .endsWith("so it is skipped");
  }

  @Test
  void aRefusalNamesEveryBadEntryAndNotItsNeighbour() {
    Throwable refusal =
        catchThrowable(() -> read("A,192.0.2.0/24\nB,198.51.100.O/24\nC,10.0.0.0/33\n"));

    assertThat(refusal.getMessage().lines())
        .containsExactly(
            list()
                + ", line 2: local_networks[1]: \"198.51.100.O/24\" is not a prefix such as"
                + " 10.0.0.0/8 or 2001:db8::/32",
            list()
                + ", line 3: local_networks[1]: \"10.0.0.0/33\" needs a prefix length from 0 to"
                + " 32");
  }

  @Test
  void badEntriesAreListedFarBeyondTheLimitOfOtherWarningsAndThenCounted() throws Exception {
    List<String> warnings = read("192.0.2.0/24,10.0.0.O/8\n".repeat(1005)).lines().warnings();

    assertThat(warnings).hasSize(1001).last().asString().endsWith("5 more bad entries");
  }

  @Test
  void aLaterCheckStillNamesTheLineInTheListFile() throws Exception {
    Files.writeString(list(), "# ours\n192.0.2.0/24\n10.0.0.0/8");
    String yaml =
        "groups: [{name: a, prefixes: %s}, {name: b, prefixes: [1.0.0.0/8, {file: '%s'}]}]";

    assertThat(catchThrowable(() -> parse(yaml.formatted("192.0.2.0/24", list()))))
        .hasMessageStartingWith(
            list() + ", line 2: groups[1].prefixes[1]: 192.0.2.0/24 is already");
    assertThat(catchThrowable(() -> parse(yaml.formatted("10.0.0.0/8", list()))))
        .hasMessageStartingWith(list() + ", line 3: groups[1].prefixes[2]: 10.0.0.0/8 is already");
  }

  private Path list() {
    return folder.resolve("list");
  }

  private ConfigFile read(String text) throws Exception {
    return parse("local_networks: {file: '" + Files.writeString(list(), text) + "'}");
  }

  private static ConfigFile parse(String yaml) throws ConfigException {
    return ConfigFile.parse("f", yaml.getBytes(UTF_8));
  }
}
