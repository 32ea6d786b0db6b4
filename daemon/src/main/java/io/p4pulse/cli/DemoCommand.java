package io.p4pulse.cli;

import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.capture.Frame;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.export.HttpServer;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.fridge.DelaySettings;
import io.p4pulse.measure.fridge.Fridge;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.rtt.RttSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.GeneratedInput;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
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

  @Spec private CommandSpec spec;

  @Option(names = "--listen", paramLabel = "ADDR", description = "Default: ${DEFAULT-VALUE}.")
  private HostAndPort listen = HostAndPort.fromParts("127.0.0.1", 10464);

  @Option(names = "--seconds", paramLabel = "N", description = "Stop after so much traffic.")
  private long seconds = Long.MAX_VALUE;

  @Option(names = "--seed", paramLabel = "N", description = "Of the generator. Default: 1.")
  private long seed = 1;

  @Override
  public Integer call() throws CommandFailure, InterruptedException {
    if (seconds < 1) {
      throw new ParameterException(spec.commandLine(), "--seconds must be at least 1");
    }
    List<Measurement> measurements = measurements();
    SoftSwitch device = new SoftSwitch(0);
    Comparison comparison = new Comparison();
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
      Frame frame = new Frame();
      for (long second = 1; second <= seconds; second++) {
        while (frame.time() < second * NANOS_PER_SECOND && input.next(frame)) {
          device.process(frame);
        }
        device.flushDigests();
        poll(agent);
        if (second == FIRST_TABLE_SECOND || second % SECONDS_PER_TABLE == 0 || second == seconds) {
          out.println("\nAfter " + second + " s of " + input.name() + ":");
          out.print(comparison.format(agent.snapshot()));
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

  // The fridges are small, so that most requests go unsampled and the correction has work to do.
  private static List<Measurement> measurements() {
    return Measurements.of(
        new PacketCount(false, List.of()),
        List.of(Network.parse("10.0.0.0/8"), Network.parse("fd00::/8")),
        new RttSettings(
            true,
            4,
            65_536,
            Duration.ofMillis(500),
            RttSettings.WhenFull.DROP,
            false,
            1,
            Duration.ofMillis(100),
            65_536),
        DelaySettings.uniform(DelaySettings.Combine.POOLED, List.of(new Fridge(1024, 0.5))));
  }
}
