package io.p4pulse.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.measure.Network;
import io.p4pulse.testing.PrefixLists;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Configs in the forms that people type. Each form must give the same config as the usual form. */
class TypedFormsTest {
  private static final Map<String, String> ENVIRONMENT =
      Map.of(
          "PORT",
          "9000",
          "NETS",
          "10.0.0.0/8, fd00::/8",
          "EMPTY",
          "",
          "HOME",
          "/home/ann",
          "ODD",
          "a: {b} # $1 \\ '");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          local_networks: 10.0.0.0/8                | local_networks: [10.0.0.0/8]
          local_networks: 10.0.0.0/8, fd00::/8      | local_networks: [10.0.0.0/8, 'fd00::/8']
          local_networks: [10.16.0.0/255.240.0.0]   | local_networks: [10.16.0.0/12]
          local_networks: [10.16.0.0 255.240.0.0]   | local_networks: [10.16.0.0/12]
          local_networks: [0.0.0.0/0.0.0.0]         | local_networks: [0.0.0.0/0]
          quic: {ports: 8443}                       | quic: {ports: [8443]}
          switch: {port_pairs: [1, 2]}              | switch: {port_pairs: [[1, 2]]}
          groups: {name: a, prefixes: 10.0.0.0/8}   | groups: [{name: a, prefixes: [10.0.0.0/8]}]
          delay: {dns: {fridges: {slots: 64}}}      | delay: {dns: {fridges: [{slots: 64}]}}
          RTT: {Slots_Per_Stage: 64}                | rtt: {slots_per_stage: 64}
          rtt: {slotsPerStage: 64, when-full: drop} | rtt: {slots_per_stage: 64}
          Switch: {Address: 9559}                   | switch: {address: '127.0.0.1:9559'}
          rtt: {expiry: 1m30s}                      | rtt: {expiry: 90s}
          rtt: {expiry: 1h 1min 0.5s}               | rtt: {expiry: 3660500ms}
          rtt: {slow_threshold: 0}                  | rtt: {slow_threshold: 0s}
          reordering: {threshold: 7%}               | reordering: {threshold: 0.07}
          reordering: {threshold: 1/64}             | reordering: {threshold: 0.015625}
          http: {listen: ${PORT}}                   | http: {listen: '127.0.0.1:9000'}
          http: {listen: '[::1]:${PORT:-1}'}        | http: {listen: '[::1]:9000'}
          http: {listen: ${UNSET:-:80}}             | http: {listen: ':80'}
          http: {listen: ${EMPTY:-80}}              | http: {listen: 80}
          http: {token_file: ${UNSET:-}}            | http: {}
          local_networks: ${NETS} # ${UNSET}        | local_networks: [10.0.0.0/8, 'fd00::/8']
          reports: {source: ${ODD}}                 | reports: {source: 'a: {b} # $1 \\ '''}
          http: {token_file: ~/token}               | http: {token_file: /home/ann/token}
          """)
  void anotherFormGivesTheSameConfigAndNoWarning(String typed, String usual)
      throws ConfigException {
    assertThat(parse(typed).config()).isEqualTo(parse(usual).config());
    assertThat(parse(typed).lines().warnings()).isEmpty();
  }

  @Test
  void textThatIsNotAVariableOrAPathIsUnchanged() throws ConfigException {
    assertThat(parse("reports: {source: '~/$${PORT} $PORT'}").config().reports().source())
        .isEqualTo("~/${PORT} $PORT");
  }

  @ParameterizedTest
  @CsvSource({"UNSET, not set", "EMPTY, empty"})
  void aVariableWithoutAValueIsRefusedByName(String name, String state) {
    assertThatThrownBy(() -> parse("\nhttp: {token_file: ${" + name + "}}"))
        .hasMessageStartingWith(
            "f, line 2: http.token_file: the variable " + name + " is " + state);
  }

  @Test
  void aPrefixThatMayBeUnintendedIsAcceptedWithAWarning() throws ConfigException {
    ConfigFile file =
        parse(
            """
            local_networks: [10.1.2.3/8, 192.168.1.0, 192.168.1.1]
            switch: {kind: bmv2}
            rodic: {flows: {name: f, position: 1, filter: {source: 10.0.0.0, destination: 10.0.0.9/24}}}
            """);

    assertThat(file.config().localNetworks())
        .map(Network::text)
        .containsExactly("10.0.0.0/8", "192.168.1.0/32", "192.168.1.1/32");
    assertThat(file.lines().warnings())
        .containsExactlyInAnyOrder(
            "f, line 1: local_networks[0]: 10.1.2.3/8 has host bits set, so it is read as"
                + " 10.0.0.0/8",
            "f, line 1: local_networks[1]: 192.168.1.0 is a single address; for a network, add the"
                + " prefix length",
            "f, line 3: rodic.flows[0].filter.destination: 10.0.0.9/24 has host bits set, so it is"
                + " read as 10.0.0.0/24");
  }

  @Test
  void aCaptureFilterThatHasNoEffectGetsAWarning() throws Exception {
    assertThat(parse("switch: {generator: {enabled: true}, filter: tcp}").lines().warnings())
        .singleElement()
        .asString()
        .contains("switch.filter: applies only to a network interface");
    assertThat(parse("switch: {interface: eth0, filter: tcp}").lines().warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          rtt: {stages: 2, expiry: 1s} | rtt.stages=3                   | rtt: {stages: 3, expiry: 1s}
          rtt: {}                      | switch.address=9560            | switch: {kind: bmv2, address: 9560}
          quic: {ports: [1]}           | quic.ports=2,3                 | quic: {ports: [2, 3]}
          quic: {ports: [1, 2]}        | quic.ports[1]=3                | quic: {ports: [1, 3]}
          rtt: {}                      | localNetworks[0]=10.0.0.0/8    | local_networks: 10.0.0.0/8
          rtt: {}                      | delay.dns.fridges[0].slots=64  | delay: {dns: {fridges: {slots: 64}}}
          groups: {name: a, prefixes: 10.0.0.0/8} | groups[0].name=b    | groups: {name: b, prefixes: 10.0.0.0/8}
          """)
  void anOverrideCountsAsIfTheFileSaidSo(String file, String override, String usual)
      throws ConfigException {
    assertThat(parse(file, override).config()).isEqualTo(parse(usual).config());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          rtt.stage=3      | -Ddw.rtt.stage: rtt.stage: unknown key; did you mean stages?
          rtt.stages=9     | -Ddw.rtt.stages: rtt.stages: must be less than or equal to 8
          rtt.stages.x=1   | -Ddw.rtt.stages.x: rtt.stages: is a single value, and has no keys
          rtt=1            | -Ddw.rtt: rtt: is a section, not a single value
          quic.ports[7]=1  | -Ddw.quic.ports[7]: quic.ports: is not a list of 7 or more items
          """)
  void theErrorForABadOverrideNamesItsProperty(String override, String message) {
    assertThatThrownBy(() -> parse("rtt: {stages: 2}", override)).hasMessageStartingWith(message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "192.0.2.0/24\n2001:db8::/32",
        "\ufeff# ours\r\n192.0.2.0/24  # east\r\n\r\n2001:db8::/32\r\n192.0.2.0/24\r\n",
        "192.0.2.0/24, 2001:db8::/32",
        "region;prefix\neast;\"192.0.2.0/24\"\nwest;2001:db8::/32\n",
        "192.0.2.0/24,NL,NL-NH,Amsterdam,\n2001:db8::/32,NL,,,\n",
        "{\"version\": \"1.2.3.4\", \"date\": \"2026-01-01T00:00:00\", \"prefixes\":"
            + " [{\"ip_prefix\": \"192.0.2.0/24\"}], \"v6\": [\"2001:db8::/32\"]}"
      })
  void aFileOfPrefixesIsReadAsItIsPublished(String text) throws Exception {
    Path list = Files.writeString(folder.resolve("list"), text);

    ConfigFile file =
        parse(
            "local_networks: [10.0.0.0/8, {file: '%s'}]\ngroups: {name: a, prefixes: {file: '%1$s'}}"
                .formatted(list));

    assertThat(file.config())
        .isEqualTo(
            parse(
                    "local_networks: 10.0.0.0/8, 192.0.2.0/24, 2001:db8::/32\n"
                        + "groups: {name: a, prefixes: [192.0.2.0/24, '2001:db8::/32']}")
                .config());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          10.0.0.0/8\\n\\n10.1.0/16 | list, line 3: local_networks[1]: "10.1.0/16" is not a prefix
          10.0.0.0/8\\noops       | list, line 2: local_networks[1]: "oops" is not a prefix
          \\n# none               | list contains no prefix
          {"a": ["10.0.0.0/8"    | list is not valid JSON
          """)
  void theErrorInAFileOfPrefixesNamesItsLine(String text, String message) throws IOException {
    Path list = Files.writeString(folder.resolve("list"), text.translateEscapes());

    assertThatThrownBy(() -> parse("local_networks: {file: '" + list + "'}"))
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource({
    "100001, '', more than 100000 prefixes",
    "1025, 'tofino: {}', may list at most 1024 networks on Tofino"
  })
  void morePrefixesThanTheTargetHoldsAreRefused(int count, String target, String message)
      throws IOException {
    Path list = PrefixLists.write(folder.resolve("list"), count);

    assertThatThrownBy(() -> parse(target + "\nlocal_networks: {file: '" + list + "'}"))
        .hasMessageContaining(message);
  }

  private static ConfigFile parse(String yaml, String... overrides) throws ConfigException {
    Properties properties = new Properties();
    Stream.of(overrides)
        .map(each -> each.split("="))
        .forEach(each -> properties.put("dw." + each[0], each[1]));
    return ConfigFile.parse("f", yaml.getBytes(UTF_8), ENVIRONMENT, properties);
  }
}
