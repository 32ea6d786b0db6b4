package io.p4pulse.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.cli.Main;
import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Jvm;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigFileTest {
  private static final String SAMPLE =
      """
      # caf\u00e9
      http: {listen: "127.0.0.1:10464"}
      state_directory: /var/lib/p4pulse
      switch:
        kind: bmv2
        address: 127.0.0.1:9559
        thrift_address: 127.0.0.1:9090
        device_id: 0
        install: if-absent
      local_networks: [10.0.0.0/8]
      rtt: {stages: 4, slots_per_stage: 65536, expiry: 500ms}
      delay:
        combine: pooled
        tcp_handshake:
          fridges: [{slots: 4096, entry_probability: 0.0625}]
      reordering: {buckets: 256}
      """;

  @TempDir Path folder;

  @Test
  void aPartialFileKeepsTheOtherDefaults() throws ConfigException {
    Config config = parse("delay: {dns: {fridges: [{slots: 64}]}}\nrtt:\n");
    assertThat(config.delay().dns().fridges()).containsExactly(new Fridge(64, 1));
    assertThat(config.delay().ntp().fridges()).containsExactly(new Fridge(16_384, 1));
    assertThat(config.rtt()).isEqualTo(parse("# nothing").rtt());
    assertThat(config.device().kind()).isEqualTo(SwitchSettings.Kind.SOFTWARE);
    assertThat(config.http().listen()).hasToString("127.0.0.1:10464");
  }

  @Test
  void anAddressAloneMeansBmv2() throws ConfigException {
    SwitchSettings device = parse("switch: {address: '[::1]:50051'}").device();
    assertThat(device.kind()).isEqualTo(SwitchSettings.Kind.BMV2);
    assertThat(device.clockTick()).isEqualTo(Duration.ofNanos(1000));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "ISO-8859-1"})
  void theEncodingDoesNotMatter(String name) throws ConfigException {
    for (String mark : name.startsWith("UTF") ? List.of("", "\ufeff") : List.of("")) {
      assertThat(ConfigFile.parse("f", (mark + SAMPLE).getBytes(Charset.forName(name))).config())
          .isEqualTo(parse(SAMPLE));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "\\n|\\r\\n",
        "\\n|\\r",
        "\\n|\\t \\n",
        "\\n|\\t# note\\n",
        "\\n|\\n\\t\\n",
        "kind: |kind:\\t",
        "# caf|---\\n# caf",
        "256}|256}\\n---\\n",
        "500ms|500 ms",
        "500ms|0.5s",
        "  kind: |\u00a0\u00a0kind:\u00a0",
        "500ms|500000us",
        "65536|65_536",
        "65536|0x10000",
        "65536|\"65536\"",
        "4096|04096",
        "0.0625|6.25e-2",
        "if-absent|IF_ABSENT",
        "stages: 4|<<: {stages: 4, expiry: 1s}"
      },
      ignoreLeadingAndTrailingWhitespace = false)
  void anUnusualFormGivesTheSameConfig(String usual, String unusual) throws ConfigException {
    assertThat(SAMPLE).contains(usual.translateEscapes());
    assertThat(parse(SAMPLE.replace(usual.translateEscapes(), unusual.translateEscapes())))
        .isEqualTo(parse(SAMPLE));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          rtt:\\n  stage: 4                     | 2: rtt.stage: unknown key; did you mean stages?
          nonsense: 1                           | 1: nonsense: unknown key; the valid keys here are http,
          rtt:\\n  stages: 4\\n  stages: 2      | 3: rtt.stages: given twice; the first is on line 2
          rtt:\\n  stages: 9                    | 2: rtt.stages: must be less than or equal to 8
          rtt:\\n  stages: 99999999999          | 2: rtt.stages: must be less than or equal to 8
          rtt:\\n  slots_per_stage: 0           | 2: rtt.slots_per_stage: must be greater than
          rtt:\\n  stages: 2.5                  | 2: rtt.stages: "2.5" is not a whole number
          rtt:\\n  expiry: 500                  | 2: rtt.expiry: "500" is not a duration
          rtt:\\n  expiry: 0ms                  | 2: rtt.expiry: must be longer than 0
          rtt:\\n  expiry: 999999d              | 2: rtt.expiry: "999999d" is longer than a year
          rtt:\\n  enabled: maybe               | 2: rtt.enabled: "maybe" is neither true nor false
          rtt:\\n  stages: [1]                  | 2: rtt.stages: must be a single value
          rtt: 4                                | 1: rtt: must be a section of keys
          rtt: &a {<<: *a}                      | 1: rtt: more than 64 YAML merges
          rtt:\\n\\tstages: 4                   | 2: not valid YAML: found a tab
          rtt: {}\\n---\\nrtt: {}               | 3: a second YAML document
          rtt: {}\\n\\0                         | 2: not YAML text
          http:\\n  listen: 99999               | 2: http.listen: "99999" is not a host and port
          http:\\n  listen: a:99999             | 2: http.listen: "a:99999" is not a host and port
          switch:\\n  kind: bmv3                | 2: switch.kind: "bmv3" is not one of software,
          switch:\\n  election_id: 0            | 2: switch.election_id: must be greater than
          switch:\\n  poll_interval: 1ms        | 2: switch.poll_interval: must be at least 10ms
          switch:\\n  port_pairs: [1, 2, 3]   | 2: switch.port_pairs[0]: "1" is not a pair
          switch:\\n  port_pairs: [[1, 1]]      | 2: switch.port_pairs[0]: port 1 is used twice
          switch: {kind: bmv2, capture: a}      | 1: switch.capture: only the software switch
          local_networks: 10.0.0.0/0.0.0.255    | 1: local_networks[0]: "10.0.0.0/0.0.0.255" needs a netmask
          local_networks:\\n- ::/0\\n- 1.2.3/8  | 3: local_networks[1]: "1.2.3/8" is not a prefix
          rtt: {Stages: 1, STAGES: 2}           | 1: rtt.stages: given twice
          rtt: {expiry: 1m30}                   | 1: rtt.expiry: "1m30" is not a duration
          rtt: {expiry: 1x30s}                  | 1: rtt.expiry: "1x30s" is not a duration
          reordering: {threshold: 1/0}          | 1: reordering.threshold: "1/0" is not a number
          state_directory: ~ann/x               | 1: state_directory: cannot expand the ~
          local_networks: {file: /no/list}      | 1: local_networks[0].file: /no/list cannot be read
          delay: {dns: {fridges: []}}           | 1: delay.dns.fridges: must list one to four
          delay: {dns: {fridges: [{}, {}]}}     | 1: delay.dns.fridges[0].entry_probability: must be a number if there are several
          delay: {dns: {fridges: [&f {entry_probability: 1}, *f]}} | 1: delay.dns.fridges: a request enters
          finecomb: {mode: lda, sampling_probability: auto} | 1: finecomb.sampling_probability: mode lda
          delay: {dns: {by_group: true}}        | 1: delay.dns.by_group: needs at least one entry in groups
          reordering: {buckets: 0}              | 1: reordering.buckets: must be at least 1 unless
          reordering: {definition: 4}           | 1: reordering.definition: must be less than or
          reordering: {report: all}             | 1: reordering.report: "all" is not one of
          reordering: {threshold: 1}            | 1: reordering.threshold: must be less than 1
          reordering: {interval: 1h}            | 1: reordering.interval: must not be longer than
          prefixes: {ipv4_length: 33}           | 1: prefixes.ipv4_length: must be less than or
          prefixes: {window: 0s}                | 1: prefixes.window: must be at least 1s
          quic:\\n  ports:\\n  - 1\\n  - 70000  | 4: quic.ports[1]: must be less than or equal
          quic: {ports: [1, 2, 3, 4, 5]}        | 1: quic.ports: must list at most four
          quic: {ports: [https]}                | 1: quic.ports[0]: "https" is not a whole number
          groups: {a: [10.0.0.0/8]}             | 1: groups[0].a: unknown key
          groups: [{name: a}]                   | 1: groups[0].prefixes: must list at least one
          groups: [{prefixes: [10.0.0.0/8]}]    | 1: groups[0].name: a group needs a name
          """)
  void aMistakeIsNamedByFileLineAndKey(String yaml, String message) throws IOException {
    assertRefused(yaml.translateEscapes(), message);
  }

  @ParameterizedTest
  @CsvSource({
    "0, must be greater than 0",
    "1.5, must be less than or equal to 1",
    "1e-9, too small",
    "NaN, \"NaN\" is not a number"
  })
  void aProbabilityOutOfRangeIsNamed(String value, String reason) throws IOException {
    assertRefused(
        SAMPLE.replace("0.0625", value),
        "15: delay.tcp_handshake.fridges[0].entry_probability: " + reason);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          name: b, prefixes: [10.0.0.0/33]                    | prefixes[0]: "10.0.0.0/33" needs
          name: b, prefixes: [10.0.0.0/9, 10.0.0.0/8]         | prefixes[1]: 10.0.0.0/8 is already in
          name: a, prefixes: [1.0.0.0/8]                      | name: another group is named a
          name: other, prefixes: [1.0.0.0/8]                  | name: other is reserved for
          name: "b\\nc", prefixes: [1.0.0.0/8]                | name: a group needs a name
          name: b, prefixes: [1.0.0.0/8], sla: {quantile: 1}  | sla.limit: an SLA needs a limit
          name: b, prefixes: [1.0.0.0/8], sla: {limit: 0s}    | sla.limit: must be longer than 0
          name: b, prefixes: [1.0.0.0/8], sla: {quantile: 99} | sla.quantile: must be less than or
          """)
  void aMistakeInAGroupIsNamed(String group, String message) throws IOException {
    assertRefused(
        "groups:\n- {name: a, prefixes: [10.0.0.0/8]}\n- {" + group + "}",
        "3: groups[1]." + message);
  }

  @Test
  void anSlaNeedsRtt() throws IOException {
    assertRefused(
        "rtt: {enabled: false}\ngroups: [{name: a, prefixes: [10.0.0.0/8], sla: {limit: 1s}}]",
        "2: groups[0].sla: an SLA needs RTT samples");
  }

  @Test
  void theDefaultsInTheCodeAreThoseOfAnEmptyFile() throws ConfigException {
    Config empty = parse("");
    assertThat(
            new Config(
                empty.http(),
                empty.stateDirectory(),
                empty.device(),
                empty.localNetworks(),
                empty.rtt(),
                empty.delay()))
        .isEqualTo(empty);
  }

  @Test
  void sizesPastTheCompiledProgramAreRefused() throws IOException {
    assertRefused(
        SAMPLE.replace("4096", "65537"), "15: delay.tcp_handshake.fridges: needs 65537 slots");
    assertRefused(SAMPLE.replace("65536", "131073"), "11: rtt.slots_per_stage: needs 524292 slots");
    assertRefused(SAMPLE.replace("256", "65537"), "16: reordering.buckets: needs 65537 slots");
  }

  @Test
  void dropwizardsFactoryLoadsTheConfig() throws Exception {
    Path file = Files.writeString(folder.resolve("p4pulse.yaml"), "rtt: {stages: 2}");

    try (Jvm jvm =
        new Jvm(
            folder.resolve("log"),
            Map.of(),
            "-XX:TieredStopAtLevel=1",
            "-verbose:class",
            "-Ddw.rtt.stages=9",
            Main.class.getName(),
            "check",
            "--config",
            file)) {
      assertThat(jvm.process().waitFor()).isEqualTo(2);
      assertThat(jvm.log())
          .contains("io.dropwizard.configuration.YamlConfigurationFactory ")
          .contains("io.dropwizard.configuration.ConfigurationValidationException ")
          .contains("-Ddw.rtt.stages: rtt.stages: must be less than or equal to 8");
    }
  }

  @Test
  void theExampleIsValid() {
    assertThat(Cli.run("check", "--config", "../deploy/p4pulse.yaml"))
        .isEqualTo(new Cli(0, "../deploy/p4pulse.yaml: valid" + System.lineSeparator(), ""));
  }

  @Test
  void theExampleForTofinoIsValid() {
    assertThat(Cli.run("check", "--config", "../deploy/tofino.yaml"))
        .isEqualTo(new Cli(0, "../deploy/tofino.yaml: valid" + System.lineSeparator(), ""));
  }

  @Test
  void theExampleForAnInterfaceIsValid() throws ConfigException {
    ConfigFile file = ConfigFile.read(Path.of("../deploy/interface.yaml"));

    assertThat(file.config().device().networkInterface()).isEqualTo("eth0");
    assertThat(file.lines().warnings()).isEmpty();
  }

  @Test
  void theManualNamesEveryKey() throws IOException {
    String manual = Files.readString(Path.of("../docs/configuration.md"));
    String defaults = ConfigFile.defaults(ConfigRules.load().sections()).toString();

    assertThat(Pattern.compile("\"([a-z][a-z0-9_]*)\":").matcher(defaults).results())
        .hasSizeGreaterThan(30)
        .allSatisfy(key -> assertThat(manual).containsPattern("[`.]" + key.group(1) + "[`.]"));
  }

  private void assertRefused(String yaml, String message) throws IOException {
    Path file = Files.writeString(folder.resolve("p4pulse.yaml"), yaml);
    Cli run = Cli.run("check", "--config", file);
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).startsWith("p4pulse: " + file + ", line " + message).hasLineCount(1);
  }

  private static Config parse(String yaml) throws ConfigException {
    return ConfigFile.parse("f", yaml.getBytes(UTF_8)).config();
  }
}
