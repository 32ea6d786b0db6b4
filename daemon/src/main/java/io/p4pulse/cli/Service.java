package io.p4pulse.cli;

import com.google.common.io.Closer;
import com.google.common.net.HostAndPort;
import com.google.protobuf.ByteString;
import io.p4pulse.agent.Agent;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.config.YamlText;
import io.p4pulse.export.Control;
import io.p4pulse.export.HttpServer;
import io.p4pulse.export.Reporter;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.target.Connector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The daemon's parts, wired together. Whoever opens it drives its agent. */
final class Service implements AutoCloseable {
  /**
   * The config, and where it came from.
   *
   * @param path null if there is no file that could be read again
   */
  record Start(ConfigFile file, @Nullable Path path, ByteString content) {
    /** Without a file, every key has its default. */
    static Start from(@Nullable Path path) throws ConfigException {
      byte[] content = path == null ? new byte[0] : YamlText.read(path);
      return new Start(
          Configs.parse(path == null ? "defaults" : path.toString(), content),
          path != null && Files.isRegularFile(path) ? path : null,
          ByteString.copyFrom(content));
    }
  }

  /** Gives the way to the switch. */
  interface Device {
    Connector connector(List<Measurement> measurements) throws ConfigException;
  }

  private final Closer parts = Closer.create();
  private final Instant started = Instant.now();
  private final LiveConfig live;
  private final Agent agent;
  private final @Nullable Reporter reporter;
  private final @Nullable Reloader reloader;
  private final HttpServer http;
  private final String announcement;

  Service(
      Start start, HostAndPort address, WindowClock clock, Device device, Supplier<Document> input)
      throws ConfigException, CommandFailure, IOException {
    ConfigFile file = start.file();
    Config config = file.config();
    Secrets secrets = new Secrets(file);
    try {
      Peering peering = new Peering(config, clock, secrets.forPeerClient());
      parts.register(peering::close);
      live = new LiveConfig(file, clock, peering);
      peering.listen(config.peers().listen(), secrets.forPeerServer());
      agent = newAgent(config.device(), live.measurements(), device, input);
      Storage.stateFile(file, agent.incidents()).ifPresent(agent::keepStateIn);
      reporter = Storage.reporter(file, agent.incidents()).orElse(null);
      if (reporter != null) {
        parts.register(reporter::close);
        agent.reportTo(reporter::offer);
      }
      parts.register(agent::close);

      Path path = start.path();
      reloader =
          path == null
              ? null
              : new Reloader(path, start.content().toByteArray(), this::apply, agent.incidents());
      Control control =
          new Control(secrets.forHttp(), live::token, reloader == null ? null : reloader::request);
      http = Listener.on(address, "http.listen", at -> new HttpServer(at, this::snapshot, control));
      parts.register(http::close);
      announcement = Listener.announcement(address, http, control.tls() != null);
    } catch (ConfigException | CommandFailure | RuntimeException e) {
      parts.close();
      throw e;
    }
    if (reloader != null) {
      parts.register(reloader::close);
      reloader.start();
    }
  }

  Agent agent() {
    return agent;
  }

  int port() {
    return http.port();
  }

  String announcement() {
    return announcement;
  }

  /** Does not wait for it. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the log and the status.
  void reload() {
    if (reloader == null) {
      agent.incidents().add("there is no config file to read again");
    } else {
      reloader.request();
    }
  }

  @Override
  public void close() throws IOException {
    parts.close();
  }

  private static Agent newAgent(
      SwitchSettings settings,
      List<Measurement> measurements,
      Device device,
      Supplier<Document> input)
      throws ConfigException {
    Document identity = Connectors.identity(settings.kind());
    if (settings.kind() != SwitchSettings.Kind.SOFTWARE) {
      identity =
          identity
              .with("address", settings.address().toString())
              .with("device_id", settings.deviceId())
              .with("access", settings.access().name().toLowerCase(Locale.ROOT))
              .with("role", settings.role());
    }
    Document version = Document.EMPTY.with("version", Main.version());
    return new Agent(
        device.connector(measurements),
        settings.access(),
        measurements,
        settings.pollInterval(),
        identity,
        () -> version.withAll(input.get()));
  }

  private void apply(ConfigFile file) throws ConfigException, InterruptedException {
    LiveConfig.Draft draft = live.draft(file);
    Optional<String> refusal =
        agent.reconfigureIfItFits(live.measurements(draft), file.config().device().pollInterval());
    if (refusal.isPresent()) {
      throw file.lines().error("", refusal.get());
    }
    live.take(draft);
    Configs.warnings(file).forEach(agent.incidents()::add);
  }

  // These parts have threads of their own, so they are asked at each request.
  private Snapshot snapshot() {
    List<Metric> metrics =
        new ArrayList<>(reloader == null ? Reloader.metrics(true, started) : reloader.metrics());
    metrics.addAll(reporter == null ? List.of() : reporter.metrics());
    return agent
        .snapshot()
        .with(
            agent
                .incidents()
                .status()
                .with("config", reloader == null ? null : reloader.describe())
                .with("reports", reporter == null ? null : reporter.describe()),
            metrics);
  }
}
