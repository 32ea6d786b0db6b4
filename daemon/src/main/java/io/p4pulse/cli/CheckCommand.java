package io.p4pulse.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import io.p4pulse.Printable;
import io.p4pulse.assembly.Configs;
import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.assembly.HeapNeed;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.Engine;
import io.p4pulse.service.Secrets;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    description = "Check a config file for errors, without starting the daemon.")
final class CheckCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      required = true,
      description = "The config file to check.")
  private @Nullable Path config;

  @Override
  public Integer call() throws ConfigException {
    ConfigFile file = Configs.load(requireNonNull(config));
    Engine engine = EngineChoice.forDaemon(file, false);
    if (engine == Engine.EXACT) {
      EngineChoice.checkForExact(file);
    }
    HeapNeed heap = new HeapNeed(file, engine);
    heap.check();
    heap.warnIfTooLargeForService();
    for (String warning : Iterables.concat(Configs.warnings(file), new Secrets(file).check())) {
      Main.warn(spec, warning);
    }
    spec.commandLine().getOut().println(Printable.line(config + ": valid"));
    return CommandLine.ExitCode.OK;
  }
}
