package io.p4pulse.cli;

import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.export.HttpServer;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.CaptureInput;
import io.p4pulse.softswitch.GeneratedInput;
import io.p4pulse.softswitch.Input;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.Connector;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;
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
      description = "Feed the software switch from this capture; - is standard input.")
  private @Nullable String capture;

  @Option(names = "--listen", paramLabel = "ADDR", description = "Overrides http.listen.")
  private @Nullable HostAndPort listen;

  @Override
  public Integer call()
      throws ConfigException, CaptureException, CommandFailure, IOException, InterruptedException {
    ConfigFile file = Configs.load(configPath);
    Configs.warnings(file).forEach(log()::warn);
    Config config = file.config();
    boolean isEmbedded = config.device().kind() == SwitchSettings.Kind.SOFTWARE;
    if (!isEmbedded && capture != null) {
      throw file.lines().error("switch.kind", "must be software for --capture");
    }
    WindowClock clock = WindowClock.real();
    try (Peering peering = new Peering(config, clock)) {
      peering.listen(config.peers().listen());
      List<Measurement> measurements = peering.after(Measurements.of(config, clock));
      if (isEmbedded) {
        runEmbedded(config, measurements, clock);
      } else {
        serve(config, Connectors.remote(config), measurements, () -> Document.EMPTY);
      }
    }
    return CommandLine.ExitCode.OK;
  }

  private void runEmbedded(Config config, List<Measurement> measurements, WindowClock clock)
      throws CaptureException, CommandFailure, IOException, InterruptedException {
    Optional<Input> input = input(config.device());
    SoftSwitch device = new SoftSwitch(0);
    try (SwitchServer server = SwitchServer.embedded(device)) {
      Connector connector = Connectors.own(server, measurements);
      if (input.isEmpty()) {
        log().warn("the software switch has no input; give --capture, or set switch.kind");
        serve(config, connector, measurements, () -> Document.EMPTY);
        return;
      }
      Feed feed = new Feed(device, input.get());
      try (feed) {
        serve(config, connector, measurements, () -> feed.status(clock));
      } catch (InterruptedException e) {
        feed.checkUsable();
        throw e;
      }
    }
  }

  private Optional<Input> input(SwitchSettings settings) throws CaptureException {
    String path = capture != null ? capture : settings.capture();
    if (path != null) {
      return Optional.of(new CaptureInput(path));
    }
    return settings.generator().enabled()
        ? Optional.of(new GeneratedInput(settings.generator().seed(), packet -> {}))
        : Optional.empty();
  }

  private void serve(
      Config config, Connector connector, List<Measurement> measurements, Supplier<Document> input)
      throws CommandFailure, InterruptedException {
    SwitchSettings settings = config.device();
    Document identity = Connectors.identity(settings.kind());
    if (settings.kind() != SwitchSettings.Kind.SOFTWARE) {
      identity =
          identity
              .with("address", settings.address().toString())
              .with("device_id", settings.deviceId());
    }
    HostAndPort address = listen != null ? listen : config.http().listen();
    Document version = Document.EMPTY.with("version", Main.version());
    try (Agent agent =
            new Agent(
                connector,
                measurements,
                settings.pollInterval(),
                identity,
                () -> version.withAll(input.get()));
        HttpServer http =
            Listener.on(address, "http.listen", at -> new HttpServer(at, agent::snapshot))) {
      spec.commandLine().getOut().println(Listener.announcement(address, http));
      agent.run();
    }
  }

  // Not a constant: every command is built at start-up, and `analyze` should not load the logger.
  private static Logger log() {
    return LoggerFactory.getLogger(RunCommand.class);
  }
}
