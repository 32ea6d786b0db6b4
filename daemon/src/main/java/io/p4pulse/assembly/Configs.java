package io.p4pulse.assembly;

import io.p4pulse.Internal;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.config.YamlText;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.target.Access;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.Program;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the config for a command, and checks that its sizes fit the P4 program that the agent would
 * install.
 */
public final class Configs {
  private Configs() {}

  public static ConfigFile load(Path path) throws ConfigException {
    return parse(path.toString(), YamlText.read(path));
  }

  public static ConfigFile parse(String name, byte[] content) throws ConfigException {
    return parse(name, content, Map.of());
  }

  /**
   * Parses a config. Without a path, every key has its default unless a command-line option sets
   * it.
   */
  @Internal
  public static ConfigFile parse(@Nullable Path path, byte[] content, Map<String, String> flags)
      throws ConfigException {
    return parse(path == null ? "defaults" : path.toString(), content, flags);
  }

  private static ConfigFile parse(String name, byte[] content, Map<String, String> flags)
      throws ConfigException {
    ConfigFile file = ConfigFile.parse(name, content, flags);
    SwitchSettings device = file.config().device();
    if (device.kind() != SwitchSettings.Kind.SOFTWARE
        && !Tofino.isChosen(file.config())
        && device.access() == Access.OWN
        && device.install() != InstallPolicy.NEVER) {
      checkSizes(file);
    }
    if (device.kind() == SwitchSettings.Kind.SOFTWARE && file.lines().has("switch.address")) {
      file.lines()
          .warn(
              "",
              "switch.address is ignored: kind software is the embedded switch; to connect to"
                  + " `p4pulse switch`, set switch.kind to p4runtime");
    }
    if (device.access() == Access.OBSERVE && device.install() == InstallPolicy.FORCE) {
      file.lines().warn("", "switch.install is ignored: an observer never installs a program");
    }
    return file;
  }

  /** Returns the warnings about settings that are valid, but probably not intended. */
  public static List<String> warnings(ConfigFile file) {
    return Stream.concat(Tofino.warnings(file.config()).stream(), file.lines().warnings().stream())
        .toList();
  }

  private static void checkSizes(ConfigFile file) throws ConfigException {
    P4InfoIndex program = new P4InfoIndex(Program.bundled().p4Info());
    Wiring wiring = Wiring.alone(WindowClock.still());
    for (Catalogue.Recipe recipe : Catalogue.recipes(file.config())) {
      for (RegisterNeed need : recipe.build(wiring).needs()) {
        try {
          int size = program.register(need.register()).getSize();
          if (need.cells() > size) {
            throw file.lines()
                .error(
                    need.key(),
                    "needs "
                        + need.cells()
                        + " slots in total, but the P4 program has only "
                        + size);
          }
        } catch (ProgramMismatchException e) {
          throw new IllegalStateException("the bundled program lacks a register", e);
        }
      }
    }
  }
}
