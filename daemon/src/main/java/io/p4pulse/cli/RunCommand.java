package io.p4pulse.cli;

import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.CaptureInput;
import io.p4pulse.softswitch.GeneratedInput;
import io.p4pulse.softswitch.Input;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import java.io.IOException;
import java.nio.file.Path;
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
    Service.Start start = Service.Start.from(configPath);
    ConfigFile file = start.file();
    Configs.warnings(file).forEach(log()::warn);
    if (file.config().device().kind() == SwitchSettings.Kind.SOFTWARE) {
      runEmbedded(start);
    } else if (capture != null) {
      throw file.lines().error("switch.kind", "must be software for --capture");
    } else {
      serve(
          start,
          WindowClock.real(),
          measurements -> Connectors.remote(file.config(), new Secrets(file).forSwitch()),
          () -> Document.EMPTY);
    }
    return CommandLine.ExitCode.OK;
  }

  private void runEmbedded(Service.Start start)
      throws CaptureException, CommandFailure, ConfigException, IOException, InterruptedException {
    Optional<Input> input = input(start.file().config().device());
    SoftSwitch device = new SoftSwitch(0);
    WindowClock clock = WindowClock.real();
    try (SwitchServer server = SwitchServer.embedded(device)) {
      Service.Device own = measurements -> Connectors.own(server, measurements);
      if (input.isEmpty()) {
        log().warn("the software switch has no input; give --capture, or set switch.kind");
        serve(start, clock, own, () -> Document.EMPTY);
        return;
      }
      Feed feed = new Feed(device, input.get());
      try (feed) {
        serve(start, clock, own, () -> feed.status(clock));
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
      Service.Start start, WindowClock clock, Service.Device device, Supplier<Document> input)
      throws CommandFailure, ConfigException, IOException, InterruptedException {
    HostAndPort address = listen != null ? listen : start.file().config().http().listen();
    try (Signals signals = new Signals();
        Service service = new Service(start, address, clock, device, input);
        Systemd systemd = new Systemd(System.getenv())) {
      signals.onHangUp(service::reload);
      spec.commandLine().getOut().println(service.announcement());
      systemd.ready();
      Agent agent = service.agent();
      agent.run(() -> systemd.beat(agent.snapshot().state()));
    }
  }

  // Not a constant: every command is built at start-up, and `analyze` should not load the logger.
  private static Logger log() {
    return LoggerFactory.getLogger(RunCommand.class);
  }
}
