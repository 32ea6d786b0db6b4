package io.p4pulse.bmv2;

import io.p4pulse.config.ConfigException;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.testing.HeaderForm;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.GeneratedPacket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;

/** Settings and seeded traffic for a recording. Tables are tiny, so that flows fight over slots. */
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
        flow_duration: {fridges: [{slots: 64, entry_probability: 0.75}]}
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
      """);

  static final String P4FLAGS =
      "-DTIME_FROM_SOURCE_MAC -DGUARD_SLOTS=64 -DRTT_SLOTS=128 -DFRIDGE_SLOTS=64";
  static final long NANOS_PER_TICK = 1000;

  private final String config;

  Scenario(String config) {
    this.config = config;
  }

  List<Measurement> measurements() throws ConfigException {
    return Twin.measurements(config);
  }

  /** The sizes that {@link #P4FLAGS} give. */
  Map<String, Integer> sizes() throws ConfigException {
    Map<String, Integer> sizes = new HashMap<>(RegisterNeed.sizes(measurements()));
    sizes.replaceAll((name, needed) -> name.startsWith("rtt.") ? 128 : 64);
    return sizes;
  }

  Path recording() {
    return Path.of("src/test/resources/recordings", name().toLowerCase(Locale.ROOT) + ".txt");
  }

  /** Every header form, with loss, repeats, damage and jumps of the clock. */
  List<Wire> frames() {
    Random random = new Random(name().hashCode());
    List<Wire> frames = new ArrayList<>();
    for (Wire plain : Workload.generate(random.nextLong(), 6_000).frames()) {
      int fate = random.nextInt(100);
      Wire frame = HeaderForm.values()[random.nextInt(HeaderForm.values().length)].apply(plain);
      if (fate < 8) {
        frames.add(damaged(frame, random));
      } else if (fate < 12 && frames.size() > 50) {
        frames.add(
            new Wire(frame.nanos(), frames.get(frames.size() - 1 - random.nextInt(50)).bytes()));
      } else if (fate < 14) {
        frames.add(new Wire(frame.nanos() + 200_000_000_000L, frame.bytes()));
      } else if (fate >= 16) {
        frames.add(frame);
      }
    }
    for (int id = 1; id <= 8; id++) {
      // A flood of one query keeps to its own slot, so the other outlives it against all odds.
      frames.add(dns(id, false));
      frames.addAll(Collections.nCopies(40, dns(0, false)));
      frames.add(dns(id, true));
    }
    return frames.stream().map(Scenario::withTimeInSourceMac).toList();
  }

  private static Wire dns(int id, boolean isReply) {
    var client = new GeneratedPacket.Endpoint(0, 0x0a000001, 5000);
    var server = new GeneratedPacket.Endpoint(0, 0xc0000235L, 53);
    return Wire.of(
        new GeneratedPacket(
            0,
            isReply ? server : client,
            isReply ? client : server,
            new GeneratedPacket.Dns(id, isReply),
            List.of()));
  }

  private static Wire damaged(Wire frame, Random random) {
    int headers = Math.min(frame.bytes().length, 130);
    return switch (random.nextInt(5)) {
      case 0 -> frame.snapped(14 + random.nextInt(headers - 14));
      case 1 -> frame.spliced(12, 0, "81000001".repeat(6 + random.nextInt(4)));
      case 2 ->
          frame.u16(12) == 0x86dd
              ? frame
                  .withU16(18, 0)
                  .withU8(20, 60)
                  .spliced(
                      54,
                      0,
                      "3c00010400000000".repeat(5 + random.nextInt(4))
                          + String.format("%02x00010400000000", frame.u8(20)))
              : frame.withU8(21, random.nextInt(2));
      default -> frame.withU8(12 + random.nextInt(headers - 12), random.nextInt(256));
    };
  }

  // A switch knows a frame only by its bytes, so the length on the wire is theirs.
  private static Wire withTimeInSourceMac(Wire frame) {
    String ticks = String.format("%012x", frame.nanos() / NANOS_PER_TICK);
    return new Wire(frame.nanos(), frame.spliced(6, 6, ticks).bytes());
  }
}
