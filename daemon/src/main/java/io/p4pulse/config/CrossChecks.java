package io.p4pulse.config;

import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.measure.reorder.ReorderingSettings;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The rules that span several keys. */
final class CrossChecks {
  private static final Duration SHORTEST_POLL = Duration.ofMillis(10);
  private static final Duration COARSEST_TICK = Duration.ofMillis(1);

  private CrossChecks() {}

  static void check(Config config, KeyLines lines) throws ConfigException {
    checkSwitch(config.device(), lines);
    AccessChecks.check(config, lines);
    checkPortPairs(config.device().portPairs(), lines);
    checkDurations(config, lines);
    checkReordering(config.reordering(), lines);
    GroupChecks.check(config, lines);
    PathChecks.check(config, lines);
    TofinoChecks.check(config, lines);
    ServiceChecks.check(config, lines);
    for (Pair pair : Pair.values()) {
      checkFridges(config.delay().of(pair).fridges(), "delay." + pair.key() + ".fridges", lines);
    }
  }

  private static void checkDurations(Config config, KeyLines lines) throws ConfigException {
    checkPositive(config.rtt().expiry(), "rtt.expiry", lines);
    checkPositive(config.quic().longestRtt(), "quic.longest_rtt", lines);
    checkPositive(
        config.reordering().heavyHitters().idle(), "reordering.heavy_hitters.idle", lines);
    checkWindow(config.prefixes().window(), "prefixes.window", lines);
    if (config.reordering().interval().compareTo(config.prefixes().window()) > 0) {
      throw lines.error("reordering.interval", "must not be longer than prefixes.window");
    }
  }

  static void checkPositive(Duration duration, String key, KeyLines lines) throws ConfigException {
    if (duration.isZero()) {
      throw lines.error(key, "must be longer than 0");
    }
  }

  static void checkWindow(Duration window, String key, KeyLines lines) throws ConfigException {
    if (window.toSeconds() < 1) {
      throw lines.error(key, "must be at least 1s");
    }
  }

  private static void checkReordering(ReorderingSettings reordering, KeyLines lines)
      throws ConfigException {
    int heavySlots = reordering.heavyHitters().slots();
    if (reordering.buckets() == 0 && heavySlots == 0) {
      throw lines.error("reordering.buckets", "must be at least 1 unless heavy_hitters is enabled");
    }
    if (heavySlots > ReorderingSettings.MAX_SLOTS) {
      throw lines.error(
          "reordering.heavy_hitters.slots_per_stage",
          "all stages together may have " + ReorderingSettings.MAX_SLOTS + " slots");
    }
  }

  private static void checkSwitch(SwitchSettings device, KeyLines lines) throws ConfigException {

    if (device.pollInterval().compareTo(SHORTEST_POLL) < 0) {
      throw lines.error("switch.poll_interval", "must be at least 10ms");
    }
    if (device.clockTick().isZero() || device.clockTick().compareTo(COARSEST_TICK) > 0) {
      throw lines.error("switch.clock_tick", "must be from 1ns to 1ms");
    }
    boolean isSoftware = device.kind() == SwitchSettings.Kind.SOFTWARE;
    if (isSoftware && device.clockTick().toNanos() != 1) {
      throw lines.error("switch.clock_tick", "the software switch counts in ticks of 1ns");
    }
    if (isSoftware && !device.portPairs().isEmpty()) {
      throw lines.error("switch.port_pairs", "the software switch has no ports");
    }
    if (!isSoftware && (device.capture() != null || device.generator().enabled())) {
      throw lines.error(
          device.capture() != null ? "switch.capture" : "switch.generator.enabled",
          "only the software switch takes its packets from here; set switch.kind to software");
    }
    if (device.capture() != null && device.generator().enabled()) {
      throw lines.error("switch.generator.enabled", "cannot be used together with switch.capture");
    }
  }

  private static void checkPortPairs(List<PortPair> pairs, KeyLines lines) throws ConfigException {
    Set<Integer> used = new HashSet<>();
    for (int i = 0; i < pairs.size(); i++) {
      for (int port : List.of(pairs.get(i).first(), pairs.get(i).second())) {
        if (!used.add(port)) {
          throw lines.error("switch.port_pairs[" + i + "]", "port " + port + " is used twice");
        }
      }
    }
  }

  private static void checkFridges(List<Fridge> fridges, String key, KeyLines lines)
      throws ConfigException {
    for (int i = 0; i < fridges.size(); i++) {
      if (fridges.get(i).slots() / fridges.get(i).entryProbability() > Fridge.LONGEST_LIFETIME) {
        throw lines.error(
            key + "[" + i + "].entry_probability",
            "too small: slots / entry_probability must be at most " + Fridge.LONGEST_LIFETIME);
      }
    }
    if (fridges.stream().mapToLong(Fridge::draws).sum() > Fridge.DRAWS) {
      throw lines.error(
          key,
          "a request enters one fridge at most, so their entry_probability must sum to 1 or less");
    }
  }
}
