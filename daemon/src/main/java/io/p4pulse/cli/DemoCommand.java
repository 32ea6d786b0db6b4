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
    description =
        "Measure generated traffic on a simulated network, find the problems that are staged in it,"
            + " and compare the estimates with the true values.")
final class DemoCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--listen",
      paramLabel = "ADDR",
      description =
          "The host and port of the status page, the API and the metrics. Default:"
              + " ${DEFAULT-VALUE}.")
  private HostAndPort listen = HostAndPort.fromParts("127.0.0.1", 10464);

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Stop after this many seconds of traffic. Default: run until interrupted.")
  private long seconds = Long.MAX_VALUE;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The random seed of the traffic generator. Default: 1.")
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
