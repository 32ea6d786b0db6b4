package io.p4pulse.bmv2;

import io.p4pulse.config.ConfigException;
import io.p4pulse.measure.Measurement;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Settings and seeded traffic for a recording. Tables are tiny, so that flows collide in their
 * slots.
 */
enum Scenario {
  POOLED(
      """
      rtt: {stages: 3, slots_per_stage: 24, expiry: 20ms, slow_threshold: 40ms, guard_slots: 61}
      delay:
        tcp_handshake: {fridges: [{slots: 16, entry_probability: 0.5}]}
        tcp_data:
          fridges: [{slots: 9, entry_probability: 0.5}, {slots: 50, entry_probability: 0.25}]
        dns: {fridges: [{slots: 2, entry_probability: 1}]}
        ntp: {fridges: [{slots: 64, entry_probability: 1}]}
        flow_duration: {fridges: [{slots: 64, entry_probability: 0.75}], by_group: true}
      groups: [{name: all, prefixes: [0.0.0.0/0], sla: {limit: 33ms}}]
      copies: {enabled: false}
      quic: {slots: 4}
      health: {slots: 64, buckets: 8}
      reordering: {buckets: 5, stale_after: 500us, max_packets: 4, sketch_width: 7}
      """),
  SEPARATE(
      """
      switch: {truncated_frames: true}
      local_networks: [10.0.0.0/24, 10.0.1.0/25, "fd00::/8"]
      rtt:
        {stages: 8, slots_per_stage: 3, when_full: replace_oldest, full_size_only: true,
         full_size_bytes: 200, slow_threshold: 15ms, guard_slots: 64}
      delay:
        combine: inverse_variance
        tcp_handshake: &four
          fridges:
            - {slots: 4, entry_probability: 0.4}
            - {slots: 10, entry_probability: 0.3}
            - {slots: 20, entry_probability: 0.2}
            - {slots: 30, entry_probability: 0.1}
        tcp_data: *four
        dns: *four
        ntp: {enabled: false}
        flow_duration: *four
      copies: {slots_per_stage: 32}
      tunnels: {separate_by: [vlan, vni], ports: {geneve: [6081, 9]}}
      quic: {slots: 1, ports: [], longest_rtt: 100ms}
      health: {slots: 7, buckets: 1, reports_per_second: 100}
      prefixes: {ipv4_length: 22, ipv6_length: 128}
      reordering:
        definition: 2
        buckets: 7
        report_at: 2
        heavy_hitters: {enabled: true, stages: 8, slots_per_stage: 1, threshold: 0.1, idle: 30ms}
      """),
  GROUPED(
      """
      rtt: {stages: 2, slots_per_stage: 64, slow_threshold: 50ms, guard_slots: 64}
      delay:
        tcp_handshake: &split {fridges: [{slots: 32, entry_probability: 0.5}], by_group: true}
        tcp_data: *split
        dns: *split
        ntp: *split
        flow_duration: *split
      groups:
        - {name: wide, prefixes: [198.18.0.0/15], sla: {limit: 21ms}}
        - {name: narrow, prefixes: [198.19.0.0/16, "2001:db8:1::/48"]}
        - {name: ipv6, prefixes: ["::/0"], sla: {limit: 5ms}}
      copies: {slots_per_stage: 9, window: 2ms}
      tunnels: {open: [mpls, gre, vxlan, gtp_u], separate_by: vlan}
      quic: {slots: 3, ports: [1, 2, 3, 443], longest_rtt: 50ms}
      health: {slots: 61, buckets: 5, reports_per_second: 1000}
      reordering:
        definition: 3
        buckets: 16
        stale_after: 20ms
        report: every_eviction
        heavy_hitters: {enabled: true, slots_per_stage: 2, excludes: prefix}
      """);

  static final String P4FLAGS =
      "-DTIME_FROM_SOURCE_MAC -DGUARD_SLOTS=64 -DRTT_SLOTS=128 -DFRIDGE_SLOTS=64"
          + " -DCOPY_SLOTS=64 -DREORDER_SLOTS=32 -DHEAVY_SLOTS=8 -DQUIC_SLOTS=4 -DGROUP_ROWS=4"
          + " -DHEALTH_SLOTS=4096 -DHEALTH_BUCKETS=1024 -DSKETCH_WIDTH=8"
          + " -DLINK_ROWS=4 -DLINK_BUCKETS=256 -DLINK_STASH=256 -DFLOW_ROWS=4";
  static final long NANOS_PER_TICK = 1000;

  private final String config;

  Scenario(String config) {
    this.config = config;
  }

  List<Measurement> measurements() throws ConfigException {
    return Twin.measurements(config);
  }

  /**
   * Turns on the sampling of flows, which an agent would do only when the switch exceeds its
   * budget.
   */
  void thin(Switch target) throws SwitchException {
    if (this == SEPARATE) {
      target.setRules(
          "reordering.admission.settings",
          List.of(Rule.settings(Map.of("skip_mask", 1L, "excludes_prefix", 0L))));
    }
  }

  Path recording() {
    return Path.of("src/test/resources/recordings", name().toLowerCase(Locale.ROOT) + ".txt");
  }

  List<Wire> frames() {
    return RoughTraffic.frames(name().hashCode());
  }
}
