package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.target.bfrt.PortSettings;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks a config against the limits of Tofino: those of the device itself, and those that several
 * measurements share.
 */
final class TofinoLimits {
  private final Config config;
  private final KeyLines lines;

  TofinoLimits(Config config, KeyLines lines) {
    this.config = config;
    this.lines = lines;
  }

  void checkDevice() throws ConfigException {
    SwitchSettings device = config.device();
    require(device.clockTick().equals(TofinoSwitch.TICK), "switch.clock_tick", "must be 256ns");
    require(device.deviceId() <= Integer.MAX_VALUE, "switch.device_id", "must be below 2^31");
    Set<Integer> seen = new HashSet<>();
    for (PortSettings port : config.tofino().ports()) {
      String key = "tofino.ports[" + seen.size() + "].port";
      checkPort(lines.has(key) ? port.port() : null, key);
      if (!seen.add(port.port())) {
        throw lines.error(key, "port " + port.port() + " is listed twice");
      }
    }
  }

  void checkProfile(Profile needed, String key) throws ConfigException {
    if (config.tofino().profile() != needed) {
      throw lines.error(key, "needs tofino.profile " + needed.key());
    }
  }

  void checkControl(String control, String key) throws ConfigException {
    if (!config.tofino().profile().has(control)) {
      throw lines.error(
          key,
          "needs tofino.profile "
              + Stream.of(Profile.values())
                  .filter(each -> each.has(control))
                  .map(Profile::key)
                  .collect(Collectors.joining(" or ")));
    }
  }

  void checkPort(@Nullable Integer port, String key) throws ConfigException {
    if (port == null) {
      throw lines.error(key, "must be set on Tofino");
    }
    int pipe = port >> Chip.PORT_BITS;
    if (pipe >= config.tofino().pipes()) {
      throw lines.error(
          key,
          "port %d is in pipe %d, but tofino.pipes is %d"
              .formatted(port, pipe, config.tofino().pipes()));
    }
  }

  void checkSize(int size, String key) throws ConfigException {
    require(Integer.bitCount(size) == 1, key, "must be the compiled size, a power of two,");
  }

  // The program computes an age as a signed 32-bit number of clock ticks.
  void checkAge(Duration age, String key) throws ConfigException {
    require(age.compareTo(Duration.ofMinutes(5)) <= 0, key, "must be at most 5m");
  }

  void require(boolean condition, String key, String message) throws ConfigException {
    lines.require(condition, key, message + " on Tofino");
  }
}
