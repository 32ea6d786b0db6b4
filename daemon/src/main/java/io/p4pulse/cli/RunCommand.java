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

@Command(
    name = "run",
    description =
        "Run the daemon, which measures continuously and serves a status page, an API and"
            + " Prometheus metrics.")
final class RunCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The config file. Without this option, every key has its default value.")
  private @Nullable Path configPath;

  @Option(
      names = "--capture",
      paramLabel = "CAPTURE",
      description = "Measure this capture instead of a switch. Use - to read from standard input.")
  private @Nullable String capture;

  @Option(
      names = "--interface",
      paramLabel = "NAME",
      description = "Measure the live traffic on this network interface. Needs tcpdump or dumpcap.")
  private @Nullable String interfaceName;

  @Option(
      names = "--filter",
      paramLabel = "FILTER",
      description = "With --interface: a capture filter in tcpdump syntax, such as 'not port 22'.")
  private @Nullable String filter;

  @Option(
      names = "--listen",
      paramLabel = "ADDR",
      description =
          "The host and port of the status page, the API and the metrics. Overrides the config key"
              + " http.listen.")
  private @Nullable HostAndPort listen;

  @Mixin private EngineOptions engineOptions = new EngineOptions();

  @Override
  public Integer call()
      throws ConfigException, CaptureException, CommandFailure, IOException, InterruptedException {
    if (interfaceName != null && capture != null) {
      throw new CommandLine.ParameterException(
          spec.commandLine(), "give either --interface or --capture, but not both");
    }
    if (filter != null && interfaceName == null) {
      throw new CommandLine.ParameterException(spec.commandLine(), "--filter needs --interface");
    }
    new Runner(
            configPath,
            capture,
            interfaceName,
            filter,
            listen,
            spec.commandLine().getOut(),
            engineOptions.flags())
        .run();
    return CommandLine.ExitCode.OK;
  }
}
