package io.p4pulse.cli;

import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.target.Access;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.Program;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the config for a command, and holds it against the program that it would install. */
final class Configs {
  private Configs() {}

  /** Without a file, every key has its default. */
  static ConfigFile load(@Nullable Path path) throws ConfigException {
    return Service.Start.from(path).file();
  }

  static ConfigFile parse(String name, byte[] content) throws ConfigException {
    ConfigFile file = ConfigFile.parse(name, content);
    SwitchSettings device = file.config().device();
    if (device.kind() != SwitchSettings.Kind.SOFTWARE
        && !Tofino.isChosen(file.config())
        && device.access() == Access.OWN
        && device.install() != InstallPolicy.NEVER) {
      checkSizes(file);
    }
    return file;
  }

  /** What is valid but surely not meant. */
  static List<String> warnings(ConfigFile file) {
    SwitchSettings device = file.config().device();
    List<String> warnings = new ArrayList<>(Tofino.warnings(file.config()));
    if (device.kind() == SwitchSettings.Kind.SOFTWARE && file.lines().has("switch.address")) {
      warnings.add(
          "switch.address is ignored: kind software is the embedded switch, and `p4pulse switch`"
              + " is reached with kind p4runtime");
    }
    if (device.access() == Access.OBSERVE && device.install() == InstallPolicy.FORCE) {
      warnings.add("switch.install is ignored: an observer never installs");
    }
    return warnings;
  }

  private static void checkSizes(ConfigFile file) throws ConfigException {
    P4InfoIndex program = new P4InfoIndex(Program.bundled().p4Info());
    List<Measurement> measurements;
    try (Peering peering = new Peering(file.config(), WindowClock.still())) {
      measurements = peering.after(Measurements.of(file.config()));
    }
    for (Measurement measurement : measurements) {
      for (RegisterNeed need : measurement.needs()) {
        try {
          int size = program.register(need.register()).getSize();
          if (need.cells() > size) {
            throw file.lines()
                .error(
                    need.key(),
                    "asks for " + need.cells() + " slots in all, but the P4 program has " + size);
          }
        } catch (ProgramMismatchException e) {
          throw new IllegalStateException("the bundled program lacks a register", e);
        }
      }
    }
  }
}
