package io.p4pulse.cli;

import com.google.common.net.HostAndPort;
import io.p4pulse.capture.Frame;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.export.HttpServer;
import io.p4pulse.export.ListTables;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.softswitch.GeneratedInput;
import java.io.IOException;
import java.io.PrintWriter;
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
  private static final long NANOS_PER_SECOND = 1_000_000_000;
  private static final int FIRST_TABLE_SECOND = 2;
  private static final int SECONDS_PER_TABLE = 10;
  private static final int ROWS = 4;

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
    try (DemoNetwork network = new DemoNetwork(seed)) {
      Config config = network.buildWestAndCore();
      Setup setup = Setup.of(config);
      // The windows move with the traffic, so that each poll scans the second before it.
      Frame frame = new Frame();
      WindowClock clock = new WindowClock(() -> frame.time() / NANOS_PER_SECOND * NANOS_PER_SECOND);
      DemoSwitch east = network.buildEast(config, setup.measurements(clock));
      Comparison comparison = new Comparison(setup);
      GeneratedInput input = new GeneratedInput(seed, comparison::observe);
      try (HttpServer http =
          Listener.on(listen, "--listen", at -> new HttpServer(at, east.agent()::snapshot))) {
        PrintWriter out = spec.commandLine().getOut();
        out.println(Listener.announcement(listen, http, false));
        network.start();
        // Traffic and polls take turns, so that the truth and the estimates cover the same packets.
        for (long second = 1; second <= seconds; second++) {
          while (frame.time() < second * NANOS_PER_SECOND && input.next(frame)) {
            east.device().process(frame);
            network.advance(Math.min(frame.time(), second * NANOS_PER_SECOND));
          }
          east.device().flushDigests();
          network.poll();
          if (second == FIRST_TABLE_SECOND
              || second % SECONDS_PER_TABLE == 0
              || second == seconds) {
            Snapshot snapshot = east.agent().snapshot();
            out.println("\nAfter " + second + " s of " + input.name() + ":");
            printTables(snapshot, comparison, input, out);
            out.println(
                "\nBetween switches (the counts catch up when the flows rest, after 7 s in 10)");
            out.print(network.truth().beside(snapshot));
            out.flush();
          }
        }
      }
    }
    return CommandLine.ExitCode.OK;
  }

  private static void printTables(
      Snapshot snapshot, Comparison comparison, GeneratedInput input, PrintWriter out) {
    out.print(comparison.delays(snapshot));
    snapshot.reports().stream()
        .filter(report -> report.listing() != null)
        .forEach(report -> out.print(ListTables.format(report.select(ROWS, null))));
    out.println("\nReordered prefixes beside the truth");
    out.print(comparison.reordering(snapshot, input.routes()));
  }
}
