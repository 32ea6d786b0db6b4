package io.p4pulse.service;

import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.assembly.Configs;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.FrameSink;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.Engine;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.exact.LiveEngine;
import io.p4pulse.exact.TcpClockSteps;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.CaptureInput;
import io.p4pulse.softswitch.Feeder;
import io.p4pulse.softswitch.GeneratedInput;
import io.p4pulse.softswitch.Input;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the daemon until it is interrupted.
 *
 * @param capture a capture to measure instead of the config's switch
 * @param device a network interface to measure instead of the config's switch
 * @param filter overrides {@code switch.filter}
 * @param listen overrides {@code http.listen}
 * @param flags the config keys that the command line sets
 */
public record Runner(
    @Nullable Path configPath,
    @Nullable String capture,
    @Nullable String device,
    @Nullable String filter,
    @Nullable HostAndPort listen,
    PrintWriter out,
    Map<String, String> flags) {
  private static final Logger LOG = LoggerFactory.getLogger(Runner.class);

  public Runner(
      @Nullable Path configPath,
      @Nullable String capture,
      @Nullable String device,
      @Nullable String filter,
      @Nullable HostAndPort listen,
      PrintWriter out) {
    this(configPath, capture, device, filter, listen, out, Map.of());
  }

  public void run()
      throws ConfigException, CaptureException, CommandFailure, IOException, InterruptedException {
    ConfigSource start = ConfigSource.read(configPath, capture != null || device != null, flags);
    ConfigFile file = start.file();
    Configs.warnings(file).forEach(LOG::warn);
    // Signals is the outermost resource, so that a shutdown also waits for the capture process to
    // end.
    try (Signals signals = new Signals()) {
      if (file.config().device().kind() == SwitchSettings.Kind.SOFTWARE) {
        runEmbedded(start, signals);
      } else {
        serve(
            start,
            signals,
            WindowClock.real(),
            (measurements, tls) -> Connectors.remote(file.config(), tls),
            () -> Document.EMPTY,
            agent -> {});
      }
    }
  }

  private void runEmbedded(ConfigSource start, Signals signals)
      throws CaptureException, CommandFailure, ConfigException, IOException, InterruptedException {
    Optional<Input> input = input(start.file().config().device());
    Config config = start.file().config();
    CompletableFuture<Agent> agent = new CompletableFuture<>();
    Optional<Replay> replay =
        input
            .filter(given -> given instanceof CaptureInput && !given.isLive())
            .map(file -> new Replay(file, config.device().pollInterval(), agent::join));
    WindowClock clock = replay.map(Replay::clock).orElseGet(WindowClock::real);
    EmbeddedRun run =
        new EmbeddedRun(
            start, signals, clock, replay.map(Input.class::cast).or(() -> input), agent);
    if (start.engine() == Engine.EXACT) {
      // A file is replayed on one thread. Other threads would read the replay's clock at moments
      // that differ from run to run.
      int threads = replay.isPresent() ? 1 : Runtime.getRuntime().availableProcessors();
      try (LiveEngine engine =
          new LiveEngine(
              EngineChoice.parser(config), start.exactSettings(config), clock, threads)) {
        feed(run, engine, new Service.ExactDevice(engine));
      }
      return;
    }
    SoftSwitch embedded = new SoftSwitch(0);
    replay.ifPresent(paced -> paced.beforeEachPoll(embedded::flushDigests));
    try (SwitchServer server = SwitchServer.embedded(embedded)) {
      feed(
          run,
          Feeder.sinkOf(embedded),
          (measurements, tls) -> Connectors.own(server, measurements));
    }
  }

  /** What the daemon needs when it measures packets itself, with either engine. */
  private record EmbeddedRun(
      ConfigSource start,
      Signals signals,
      WindowClock clock,
      Optional<Input> input,
      CompletableFuture<Agent> agent) {}

  private void feed(EmbeddedRun run, FrameSink sink, Service.Device target)
      throws CaptureException, CommandFailure, ConfigException, IOException, InterruptedException {
    WindowClock clock = run.clock();
    if (run.input().isEmpty()) {
      LOG.warn("there is no input to measure; give --capture or --interface, or set switch.kind");
      serve(run.start(), run.signals(), clock, target, () -> Document.EMPTY, run.agent()::complete);
      return;
    }
    SwitchInput switchInput = new SwitchInput(sink, run.input().get());
    try (switchInput) {
      serve(
          run.start(),
          run.signals(),
          clock,
          target,
          () -> switchInput.status(clock),
          run.agent()::complete);
    } catch (InterruptedException e) {
      switchInput.checkUsable();
      throw e;
    }
  }

  private Optional<Input> input(SwitchSettings settings) throws CaptureException {
    String name = device != null || capture != null ? device : settings.networkInterface();
    if (name != null) {
      return Optional.of(InterfaceInput.on(name, filter != null ? filter : settings.filter()));
    }
    String path = capture != null ? capture : settings.capture();
    if (path != null) {
      return Optional.of(new CaptureInput(path, new TcpClockSteps()));
    }
    return settings.generator().enabled()
        ? Optional.of(new GeneratedInput(settings.generator().seed(), packet -> {}))
        : Optional.empty();
  }

  @SuppressWarnings("try") // The log queue only needs to be open.
  private void serve(
      ConfigSource start,
      Signals signals,
      WindowClock clock,
      Service.Device target,
      Supplier<Document> input,
      Consumer<Agent> onStart)
      throws CommandFailure, ConfigException, IOException, InterruptedException {
    HostAndPort address = listen != null ? listen : start.file().config().http().listen();
    try (LogQueue unused = LogQueue.install();
        Service service =
            new Service(start, address, clock, target, input, Service.TestHooks.NONE);
        Systemd systemd = new Systemd(System.getenv())) {
      signals.onHangUp(service::reload);
      out.println(service.announcement());
      systemd.ready();
      Agent agent = service.agent();
      onStart.accept(agent);
      agent.run(() -> systemd.heartbeat(agent.snapshot().state()));
    }
  }
}
