package io.p4pulse.service;

import com.google.common.io.Closer;
import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.assembly.Configs;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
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
  /** Gives the way to the switch. */
  interface Device {
    Connector connector(List<Measurement> measurements) throws ConfigException;
  }

  private final Closer parts = Closer.create();
  private final Instant started = Instant.now();
  private final LiveConfig live;
  private final Peering peering;
  private final Agent agent;
  private final @Nullable Reporter reporter;
  private final @Nullable Reloader reloader;
  private final HttpServer http;
  private final String announcement;

  Service(
      ConfigSource start,
      HostAndPort address,
      WindowClock clock,
      Device device,
      Supplier<Document> input)
      throws ConfigException, CommandFailure, IOException {
    ConfigFile file = start.file();
    Config config = file.config();
    Secrets secrets = new Secrets(file);
    try {
      peering = new Peering(secrets.forPeerClient(), secrets.forPeerServer());
      parts.register(peering::close);
      live = new LiveConfig(file, peering.wiring(clock));
      peering.answerFrom(live.measurements());
      peering.listen(config, config.peers().listen());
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
    Document version = Document.EMPTY.with("version", Release.version());
    return new Agent(
        device.connector(measurements),
        settings.access(),
        measurements,
        settings.pollInterval(),
        identity,
        () -> version.withAll(input.get()));
  }

  private void apply(ConfigFile file) throws ConfigException, InterruptedException {
    Config config = file.config();
    LiveConfig.Draft draft = live.draft(file);
    try {
      peering.listen(config, config.peers().listen());
      Optional<String> refusal =
          agent.reconfigureIfItFits(draft.measurements(), config.device().pollInterval());
      if (refusal.isPresent()) {
        throw file.lines().error("", refusal.get());
      }
      live.take(draft);
    } catch (CommandFailure e) {
      throw file.lines().error("peers.listen", String.valueOf(e.getMessage()));
    } finally {
      peering.answerFrom(live.measurements());
      peering.closePortIfUnused(live.config());
    }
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
