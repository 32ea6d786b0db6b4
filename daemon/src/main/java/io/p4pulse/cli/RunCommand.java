package io.p4pulse.cli;

import com.google.common.net.HostAndPort;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.config.ConfigException;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.service.Runner;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "run", description = "Run the daemon.")
final class RunCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The config file. Without it every key has its default.")
  private @Nullable Path configPath;

  @Option(
      names = "--capture",
      paramLabel = "CAPTURE",
      description = "Measure this capture instead of a switch; - is standard input.")
  private @Nullable String capture;

  @Option(
      names = "--interface",
      paramLabel = "NAME",
      description = "Measure this network interface, through tcpdump or dumpcap.")
  private @Nullable String device;

  @Option(
      names = "--filter",
      paramLabel = "FILTER",
      description = "With --interface: capture only this, in tcpdump's language.")
  private @Nullable String filter;

  @Option(names = "--listen", paramLabel = "ADDR", description = "Overrides http.listen.")
  private @Nullable HostAndPort listen;

  @Mixin private EngineOptions engineOptions = new EngineOptions();

  @Override
  public Integer call()
      throws ConfigException, CaptureException, CommandFailure, IOException, InterruptedException {
    if (device != null && capture != null) {
      throw new CommandLine.ParameterException(
          spec.commandLine(), "give either --interface or --capture");
    }
    if (filter != null && device == null) {
      throw new CommandLine.ParameterException(spec.commandLine(), "--filter needs --interface");
    }
    new Runner(
            configPath,
            capture,
            device,
            filter,
            listen,
            spec.commandLine().getOut(),
            engineOptions.flags())
        .run();
    return CommandLine.ExitCode.OK;
  }
}
