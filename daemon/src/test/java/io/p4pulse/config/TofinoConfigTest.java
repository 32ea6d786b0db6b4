package io.p4pulse.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.target.bfrt.TofinoSettings;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TofinoConfigTest {
  @Test
  void aProfileTurnsOnItsOwnMeasurementsAtTheirCompiledSizes() throws ConfigException {
    Config usual = parse("switch: {kind: Tofino}");
    assertThat(usual.device().address().getPort()).isEqualTo(50_052);
    assertThat(usual.tofino()).isEqualTo(TofinoSettings.DEFAULT);
    assertThat(usual.rtt().enabled()).isTrue();
    assertThat(usual.reordering().enabled()).isFalse();
    assertThat(enabledPairs(usual)).containsExactly(Pair.TCP_DATA);

    Config dns = parse("tofino: {}\ndelay: {dns: {fridges: [{entry_probability: 0.5}]}}");
    assertThat(enabledPairs(dns)).containsExactly(Pair.DNS);
    assertThat(dns.delay().dns().fridges()).containsExactly(new Fridge(65_536, 0.5));

    Config reordering = parse("tofino: {profile: reordering}");
    assertThat(reordering.rtt().enabled()).isFalse();
    assertThat(reordering.reordering().enabled()).isTrue();
    assertThat(enabledPairs(reordering)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          profile: rtt           |                                  | tofino.profile: "rtt" is not one of
          client_id: 16777216    |                                  | tofino.client_id: must be less
          ports: [{speed: 10G}]  |                                  | ports[0].port: must be set
          ports: [{port: 1, speed: 11G}] |                          | ports[0].speed: is not one of 1G
          ports: [{port: 1}, {port: 1}]  |                          | port 1 is listed twice
          pipes: 2               | switch: {port_pairs: [[1, 256]]} | port 256 is in pipe 2
          pipes: 4               | switch: {kind: bmv2}             | tofino: applies only if switch.kind
          pipes: 4               | switch: {clock_tick: 1ns}        | must be 256ns on Tofino
          pipes: 4               | rtt: {stages: 4}                 | rtt.stages: must be 2 on Tofino
          pipes: 4               | rtt: {slots_per_stage: 1000}     | a power of two
          pipes: 4               | rtt: {when_full: replace_oldest} | must be drop on Tofino
          pipes: 4               | rtt: {expiry: 10m}               | must be at most 5m
          pipes: 4               | quic: {enabled: true}            | QUIC cannot be measured
          pipes: 4               | delay: {dns: {}, ntp: {}}        | delay.ntp: only one pair type
          pipes: 4               | delay: {flow_duration: {}}       | this pair type cannot be measured
          pipes: 4               | reordering: {enabled: true}      | needs tofino.profile reordering
          profile: links         | rtt: {enabled: true}             | needs tofino.profile default
          profile: reordering    | prefixes: {ipv6_length: 96}      | must be at most 64
          profile: reordering    | reordering: {heavy_hitters: {enabled: true}} | heavy-hitter table is not available
          profile: flows         | rodic: {flows: [{name: f, position: 1}]}     | ingress_port: must be set
          pipes: 4               | rodic: {flows: [{name: f, position: 1}]}     | tofino.profile flows
          profile: links | finecomb: {buckets: 8, links: [{name: l, role: receiver, peer: "a:1"}]} | 1024
          """)
  void whatTheChipCannotDoIsRefused(String tofino, String rest, String message) {
    assertThatThrownBy(() -> parse("tofino: {" + tofino + "}\n" + Objects.toString(rest, "")))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(message);
  }

  private static List<Pair> enabledPairs(Config config) {
    return Stream.of(Pair.values()).filter(pair -> config.delay().of(pair).enabled()).toList();
  }

  private static Config parse(String yaml) throws ConfigException {
    return ConfigFile.parse("f", yaml.getBytes(UTF_8)).config();
  }
}
