package io.p4pulse.config;

import io.p4pulse.measure.packets.PortPair;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Checks the rules that involve several keys, except those in the measurements' own sections. */
final class CrossChecks {
  private static final Duration MIN_POLL_INTERVAL = Duration.ofMillis(10);
  private static final Duration MAX_CLOCK_TICK = Duration.ofMillis(1);

  private CrossChecks() {}

  static void check(Config config, KeyLines lines) throws ConfigException {
    checkSwitch(config.device(), lines);
    AccessChecks.check(config, lines);
    checkPortPairs(config.device().portPairs(), lines);
    checkWindow(config.prefixes().window(), "prefixes.window", lines);
    GroupChecks.check(config, lines);
    ServiceChecks.check(config, lines);
  }

  static void checkWindow(Duration window, String key, KeyLines lines) throws ConfigException {
    if (window.toSeconds() < 1) {
      throw lines.error(key, "must be at least 1s");
    }
  }

  private static void checkSwitch(SwitchSettings device, KeyLines lines) throws ConfigException {
    if (device.pollInterval().compareTo(MIN_POLL_INTERVAL) < 0) {
      throw lines.error("switch.poll_interval", "must be at least 10ms");
    }
    if (device.clockTick().isZero() || device.clockTick().compareTo(MAX_CLOCK_TICK) > 0) {
      throw lines.error("switch.clock_tick", "must be from 1ns to 1ms");
    }
    boolean isSoftware = device.kind() == SwitchSettings.Kind.SOFTWARE;
    if (isSoftware && device.clockTick().toNanos() != 1) {
      throw lines.error(
          "switch.clock_tick", "the software switch counts in ticks of 1ns; remove this key");
    }
    if (isSoftware && !device.portPairs().isEmpty()) {
      throw lines.error(
          "switch.port_pairs",
          "the software switch has no ports; remove this key, or set switch.kind to a real switch");
    }
    if (!isSoftware && (device.capture() != null || device.generator().enabled())) {
      throw lines.error(
          device.capture() != null ? "switch.capture" : "switch.generator.enabled",
          "only the software switch can read a capture or generated traffic; set switch.kind to"
              + " software");
    }
    if (device.networkInterface() != null) {
      lines.require(
          isSoftware,
          "switch.interface",
          "only the software switch can read a network interface; remove kind, address,"
              + " thrift_address and port_pairs from the switch section, or start from the example"
              + " interface.yaml");
      lines.require(
          device.capture() == null && !device.generator().enabled(),
          "switch.interface",
          "cannot be used together with switch.capture or the generator");
    }
    lines.require(
        isSoftware || device.filter() == null,
        "switch.filter",
        "applies only when the software switch reads a network interface");
    if (device.filter() != null && (device.capture() != null || device.generator().enabled())) {
      lines.warn(
          "switch.filter",
          "applies only to a network interface, so every packet of the capture or the generator is"
              + " measured");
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
}
