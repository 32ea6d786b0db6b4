package io.p4pulse.cli;

import com.google.common.net.HostAndPort;
import io.p4pulse.config.ConfigException;
import io.p4pulse.demo.Demo;
import io.p4pulse.service.CommandFailure;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
    name = "demo",
    description = "Measure generated traffic, and print the estimates beside the truth.")
final class DemoCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(names = "--listen", paramLabel = "ADDR", description = "Default: ${DEFAULT-VALUE}.")
  private HostAndPort listen = HostAndPort.fromParts("127.0.0.1", 10464);

  @Option(names = "--seconds", paramLabel = "N", description = "Stop after so much traffic.")
  private long seconds = Long.MAX_VALUE;

  @Option(names = "--seed", paramLabel = "N", description = "Of the generator. Default: 1.")
  private long seed = 1;

  @Override
  public Integer call() throws CommandFailure, ConfigException, IOException, InterruptedException {
    if (seconds < 1) {
      throw new ParameterException(spec.commandLine(), "--seconds must be at least 1");
    }
    Demo.run(listen, seconds, seed, spec.commandLine().getOut());
    return CommandLine.ExitCode.OK;
  }
}
