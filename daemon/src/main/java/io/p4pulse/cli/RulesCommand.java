package io.p4pulse.cli;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.TextFormat;
import io.p4pulse.assembly.Configs;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.assembly.Tofino;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.Measurement;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.service.Secrets;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.target.DryRunSwitch;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.bfrt.BfRtRules;
import io.p4pulse.target.p4runtime.P4RuntimeRules;
import io.p4pulse.target.p4runtime.Program;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "rules",
    description =
        "Print the table entries that a config needs, so that another controller can write them to"
            + " the switch.")
final class RulesCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      required = true,
      description = "The config file.")
  private @Nullable Path configPath;

  @Option(
      names = {"--p4info", "--bf-rt"},
      paramLabel = "FILE",
      description =
          "Take the table and action IDs from this P4Info file, or on Tofino from this bf-rt.json."
              + " Default: the P4Info of the switch if it is reachable, otherwise the IDs of"
              + " p4pulse's own program.")
  private @Nullable Path schema;

  @Override
  public Integer call() throws ConfigException, CommandFailure {
    ConfigFile file = Configs.load(requireNonNull(configPath));
    file.lines().warnings().forEach(this::warn);
    Config config = file.config();
    if (!config.finecomb().links().isEmpty() || !config.rodic().flows().isEmpty()) {
      throw file.lines()
          .error(
              config.rodic().flows().isEmpty() ? "finecomb.links" : "rodic.flows",
              "has no fixed rules, because the agent must keep writing to the switch while it runs;"
                  + " remove this key, or let the agent write its own rules");
    }
    try {
      spec.commandLine().getOut().print(Tofino.isChosen(config) ? bfRt(config) : p4Runtime(file));
    } catch (SwitchException e) {
      throw new CommandFailure(String.valueOf(e.getMessage()));
    }
    return CommandLine.ExitCode.OK;
  }

  private String bfRt(Config config) throws SwitchException {
    BfRtRules rules = Tofino.rules(config, schema);
    load(config, rules.target());
    return rules.text();
  }

  private String p4Runtime(ConfigFile file) throws ConfigException, SwitchException {
    SwitchSettings device = file.config().device();
    if (device.kind() == SwitchSettings.Kind.SOFTWARE) {
      warn(
          "the times in these rules are in the software switch's clock ticks of 1ns; for another"
              + " switch, set switch.kind");
    }
    P4RuntimeRules rules =
        new P4RuntimeRules(p4Info(file), device.deviceId(), device.clockTick().toNanos());
    load(file.config(), rules);
    return rules.text();
  }

  // As in the daemon, a measurement that does not match the switch's program is left out entirely,
  // and the other measurements are still loaded.
  private void load(Config config, Switch target) throws SwitchException {
    boolean hasAny = false;
    for (Measurement measurement : Measurements.of(config)) {
      try {
        measurement.attach(new DryRunSwitch(target));
        measurement.attach(target);
        hasAny |= measurement.isEnabled();
      } catch (ProgramMismatchException e) {
        warn("measurement " + measurement.name() + " is left out: " + e.getMessage());
      }
    }
    if (!hasAny) {
      throw new SwitchException(
          "no measurement fits the program; include p4pulse's measurements in your P4 program");
    }
  }

  // The IDs are hashes of fully qualified names, so they differ in a program that includes p4pulse.
  private P4Info p4Info(ConfigFile file) throws ConfigException {
    if (schema != null) {
      return read(schema);
    }
    if (file.config().device().kind() == SwitchSettings.Kind.SOFTWARE) {
      return Program.bundled().p4Info();
    }
    String reason = "the switch has no pipeline";
    try {
      Optional<P4Info> running =
          Connectors.p4Runtime(file.config().device(), new Secrets(file).forSwitch()).readP4Info();
      if (running.isPresent()) {
        return running.get();
      }
    } catch (SwitchException e) {
      reason = String.valueOf(e.getMessage());
    }
    warn(
        "the ids are those of p4pulse's own program; for another P4 program, give its P4Info with"
            + " --p4info ("
            + reason
            + ")");
    return Program.bundled().p4Info();
  }

  private static P4Info read(Path path) throws ConfigException {
    try {
      return Program.readP4Info(path);
    } catch (TextFormat.ParseException e) {
      throw ConfigException.inFile(path, "not a P4Info in text or binary form: " + e.getMessage());
    } catch (IOException e) {
      throw ConfigException.inFile(path, FileErrors.describe(e));
    }
  }

  private void warn(String warning) {
    Main.warn(spec, warning);
  }
}
