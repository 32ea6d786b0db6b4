package io.p4pulse.config;

import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.packets.PortPair;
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
    checkPortPairs(config.device().portPairs(), lines);
    if (config.rtt().expiry().isZero()) {
      throw lines.error("rtt.expiry", "must be longer than 0");
    }
    for (Pair pair : Pair.values()) {
      checkFridges(config.delay().of(pair).fridges(), "delay." + pair.key() + ".fridges", lines);
    }
  }

  private static void checkSwitch(SwitchSettings device, KeyLines lines) throws ConfigException {
    if (device.kind() == SwitchSettings.Kind.TOFINO) {
      throw lines.error(
          "switch.kind", "this release cannot drive Tofino; use bmv2, p4runtime or software");
    }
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
