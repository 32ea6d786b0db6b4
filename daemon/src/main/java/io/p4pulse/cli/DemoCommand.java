package io.p4pulse.cli;

import com.google.common.io.Resources;
import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.capture.Frame;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.export.HttpServer;
import io.p4pulse.export.ListTables;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.softswitch.GeneratedInput;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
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
    Setup setup = setup();
    // The windows move with the traffic, so that each poll scans the second before it.
    Frame frame = new Frame();
    List<Measurement> measurements =
        setup.measurements(
            new WindowClock(() -> frame.time() / NANOS_PER_SECOND * NANOS_PER_SECOND));
    SoftSwitch device = new SoftSwitch(0);
    Comparison comparison = new Comparison(setup);
    GeneratedInput input = new GeneratedInput(seed, comparison::observe);
    try (SwitchServer server =
            Listener.on(
                HostAndPort.fromParts("127.0.0.1", 0),
                "--listen",
                at -> SwitchServer.listen(device, at));
        Agent agent =
            new Agent(
                Connectors.own(server, measurements),
                measurements,
                Duration.ofSeconds(1),
                Connectors.identity(SwitchSettings.Kind.SOFTWARE),
                () -> Document.EMPTY.with("version", Main.version()));
        HttpServer http =
            Listener.on(listen, "--listen", at -> new HttpServer(at, agent::snapshot))) {
      PrintWriter out = spec.commandLine().getOut();
      out.println(Listener.announcement(listen, http));
      poll(agent);
      // Traffic and polls take turns, so that the truth and the estimates cover the same packets.
      for (long second = 1; second <= seconds; second++) {
        while (frame.time() < second * NANOS_PER_SECOND && input.next(frame)) {
          device.process(frame);
        }
        device.flushDigests();
        poll(agent);
        if (second == FIRST_TABLE_SECOND || second % SECONDS_PER_TABLE == 0 || second == seconds) {
          out.println("\nAfter " + second + " s of " + input.name() + ":");
          printTables(agent.snapshot(), comparison, input, out);
          out.flush();
        }
      }
    }
    return CommandLine.ExitCode.OK;
  }

  private static void poll(Agent agent) throws CommandFailure, InterruptedException {
    agent.step();
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    if (agent.snapshot().outage() != null) {
      throw new CommandFailure("the demo's switch failed: " + agent.snapshot().outage());
    }
  }

  private static void printTables(
      Snapshot snapshot, Comparison comparison, GeneratedInput input, PrintWriter out) {
    out.print(comparison.delays(snapshot));
    snapshot.reports().forEach(report -> out.print(ListTables.format(report.select(ROWS, null))));
    out.println("\nReordered prefixes beside the truth");
    out.print(comparison.reordering(snapshot, input.routes()));
  }

  private static Setup setup() throws ConfigException, IOException {
    byte[] text =
        Resources.toByteArray(Resources.getResource(DemoCommand.class, "/p4pulse/demo.yaml"));
    return Setup.of(ConfigFile.parse("demo.yaml", text).config());
  }
}
