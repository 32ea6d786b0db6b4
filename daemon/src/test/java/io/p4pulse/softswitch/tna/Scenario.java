package io.p4pulse.softswitch.tna;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.target.tofino.Profile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * A program, and the configurations under which it runs one after another. The tables are tiny, so
 * that flows compete for slots.
 */
enum Scenario {
  DEFAULT(
      Profile.DEFAULT,
      Scenario.delays("tcp_data", 0.5, ""),
      Scenario.delays("tcp_handshake", 1, "full_size_only: true, full_size_bytes: 160"),
      Scenario.delays("dns", 1, "enabled: false"),
      Scenario.delays("ntp", 0.75, "")),
  REORDERING(
      Profile.REORDERING,
      Scenario.reordering("definition: 1, max_packets: 6"),
      Scenario.reordering("definition: 2, max_packets: 16, report_at: 2, senders: all")
          + "prefixes: {ipv4_length: 29, ipv6_length: 61}",
      Scenario.reordering("definition: 3, max_packets: 3, report: every_eviction, senders: all")
          + "prefixes: {ipv4_length: 9, ipv6_length: 20}"),
  COMBINED(
      Profile.COMBINED,
      Scenario.delays("tcp_data", 0.5, "")
          + Scenario.reordering("definition: 1, max_packets: 6")
          + Scenario.GROUPS,
      Scenario.delays(
              "tcp_handshake", 1, "full_size_only: true, full_size_bytes: 160, under_loss: skip")
          + Scenario.reordering("definition: 2, senders: all"),
      Scenario.delays("dns", 1, "")
          + Scenario.reordering("definition: 3, report: every_eviction")
          + Scenario.GROUPS,
      Scenario.delays("ntp", 0.75, "enabled: false") + Scenario.reordering("")),
  HEALTH(Profile.HEALTH, "", "", ""),
  LINKS(Profile.LINKS, Scenario.links(0.4), Scenario.links(1)),
  FLOWS(
      Profile.FLOWS,
      """
      rodic:
        flows:
          - {name: first, position: 1, ingress_port: 1, hops: [{n: 7, t: 4}]}
          - {name: idle, position: 1, ingress_port: 130, filter: {protocol: udp}}
          - name: middle
            position: 2
            ingress_port: 129
            hops: [{n: 5, t: 3, gamma: 5}, {n: 6, t: 2}]
            peer: x:1
          - name: last
            position: 2
            ingress_port: 385
            filter: {source: "10.0.0.0/8", protocol: tcp}
            dscp: 46
            hops: [{n: 5, t: 3}]
            peer: x:1
          - name: third
            position: 3
            ingress_port: 2
            dscp: 10
            hops: [{n: 5, t: 2}, {n: 5, t: 3, gamma: 7}]
            peer: x:1
      """),
  /** The example measures as the default profile does, but forwards in its own way. */
  ROUTER(Profile.DEFAULT, Scenario.delays("tcp_data", 0.5, ""));

  static final String P4FLAGS =
      "-DRTT_BITS=3 -DGUARD_BITS=3 -DFRIDGE_BITS=3 -DREORDER_BITS=2 -DSKETCH_BITS=3";
  static final SoftChip.Sizes SIZES = new SoftChip.Sizes(8, 8, 8, 4, 8);
  private static final String GROUPS =
      """
      groups:
        - {name: a, prefixes: [198.85.0.0/24], sla: {limit: 786432ns}}
        - {name: b, prefixes: ["2055::/16"]}
      """;

  final Profile profile;

  private final String[] configs;

  Scenario(Profile profile, String... configs) {
    this.profile = profile;
    this.configs = configs;
  }

  /** Returns the name of the program's source file, without the extension. */
  String program() {
    return name().toLowerCase(Locale.ROOT);
  }

  Path recording() {
    return Path.of("src/test/resources/recordings/tna", program() + ".txt");
  }

  List<Config> configs() throws ConfigException {
    String common =
        """
        switch: {kind: tofino, port_pairs: %s}
        tofino: {profile: %s, pipes: 4}
        local_networks: [10.0.0.0/8, "fd00::/8"]
        """
            .formatted(this == ROUTER ? "[]" : "[[1, 2], [129, 130]]", profile.key());
    List<Config> parsed = new ArrayList<>();
    for (String config : configs) {
      parsed.add(ConfigFile.parse(program(), (common + config).getBytes(UTF_8)).config());
    }
    return parsed;
  }

  private static String delays(String pair, double probability, String rtt) {
    return rtt(rtt)
        + "delay: {%s: {fridges: [{slots: 8, entry_probability: %s}]}}\n"
            .formatted(pair, probability);
  }

  private static String rtt(String more) {
    return "rtt: {slots_per_stage: 8, guard_slots: 8, expiry: %s, slow_threshold: %s, %s}\n"
        .formatted(steps(20), steps(4), more);
  }

  private static String reordering(String more) {
    return "reordering: {buckets: 4, sketch_width: 8, stale_after: %s, %s}\n"
        .formatted(steps(12), more);
  }

  private static String links(double probability) {
    return """
    finecomb:
      sampling_probability: %s
      links:
        - {name: a, role: sender, ingress_port: 1, filter: {protocol: tcp}, sync: {port: 2}}
        - name: b
          role: sender
          ingress_port: 129
          filter: {destination: "::/0", protocol: udp, destination_port: 53}
          sync: {port: 130}
        - {name: c, role: receiver, ingress_port: 1, peer: "x:1"}
        - {name: d, role: receiver, ingress_port: 385, filter: {source: 10.0.0.0/8}, peer: "x:1"}
    """
        .formatted(probability);
  }

  private static String steps(int count) {
    return count * RoughTraffic.STEP * RoughTraffic.NANOS_PER_TICK + "ns";
  }
}
