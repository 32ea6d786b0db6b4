package io.p4pulse.service;

import com.google.common.io.Closer;
import com.google.common.net.HostAndPort;
import io.p4pulse.agent.Agent;
import io.p4pulse.agent.StateFile;
import io.p4pulse.assembly.Configs;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.exact.LiveEngine;
import io.p4pulse.export.Control;
import io.p4pulse.export.HttpServer;
import io.p4pulse.export.Reporter;
import io.p4pulse.export.Sink;
import io.p4pulse.health.Archive;
import io.p4pulse.history.SqliteArchive;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.target.ClientTls;
import io.p4pulse.target.Connector;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Creates the parts of the daemon, connects them, and closes them in reverse order. The caller runs
 * the agent's loop.
 */
final class Service implements AutoCloseable {
  /** Provides the connector to the switch. */
  interface Device {
    Connector connector(List<Measurement> measurements, @Nullable ClientTls tls);

    /** Returns the exact engine if it measures instead of a switch, and null otherwise. */
    default @Nullable LiveEngine exactEngine() {
      return null;
    }
  }

  /** The exact engine, used instead of a switch. */
  record ExactDevice(LiveEngine exactEngine) implements Device {
    @Override
    public Connector connector(List<Measurement> measurements, @Nullable ClientTls tls) {
      return exactEngine.connector();
    }
  }

  /**
   * The places where a test can inject faults.
   *
   * @param measurement wraps each measurement, and must return the same wrapper for the same
   *     measurement
   * @param checkInterval the time between two checks of the config file
   */
  record TestHooks(
      UnaryOperator<Measurement> measurement, UnaryOperator<Sink> sink, Duration checkInterval) {
    static final TestHooks NONE = new TestHooks(same -> same, same -> same, Duration.ofMillis(500));
  }

  private final TestHooks hooks;
  private final Closer parts = Closer.create();
  private final Instant started = Instant.now();
  private final ConfigSource source;
  private final Certificates certificates;
  private final @Nullable StateFile state;
  private final @Nullable SqliteArchive history;
  private final @Nullable LiveEngine exact;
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
      Supplier<Document> input,
      TestHooks hooks)
      throws ConfigException, CommandFailure, IOException {
    this.hooks = hooks;
    ConfigFile file = start.file();
    Config config = file.config();
    source = start;
    exact = device.exactEngine();
    certificates = Certificates.read(file).renewable();
    try {
      peering = new Peering(certificates.toPeers(), certificates.fromPeers());
      parts.register(peering::close);
      live = new LiveConfig(file, peering.wiring(clock), exact);
      peering.answerFrom(live.measurements());
      peering.listen(config, config.peers().listen());
      agent =
          newAgent(
              config.device(),
              live.measurements().stream().map(hooks.measurement()).toList(),
              device,
              input);
      state = Storage.stateFile(file, agent.incidents()).orElse(null);
      if (state != null) {
        agent.keepStateIn(state);
      }
      reporter = Storage.reporter(file, hooks.sink(), agent.incidents()).orElse(null);
      if (reporter != null) {
        parts.register(reporter::close);
        agent.reportTo(reporter::offer);
      }
      history = openHistory(file);
      parts.register(agent::close);

      Path path = start.path();
      reloader =
          path == null
              ? null
              : new Reloader(
                  path,
                  start.content().toByteArray(),
                  live.otherFiles(),
                  this::reload,
                  agent.incidents());
      Control control =
          new Control(
              certificates.http(),
              live::token,
              reloader == null ? null : reloader::request,
              state == null ? () -> {} : state::catchUp);
      http = Listener.on(address, "http.listen", at -> new HttpServer(at, this::snapshot, control));
      parts.register(http::close);
      agent.timeIn(http.registry());
      announcement = Listener.announcement(address, http, control.tls() != null);
    } catch (ConfigException | CommandFailure | RuntimeException e) {
      parts.close();
      throw e;
    }
    if (reloader != null) {
      parts.register(reloader::close);
      reloader.start(hooks.checkInterval());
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

  /** Requests a reload, and does not wait for it to finish. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the log and the status.
  void reload() {
    if (reloader == null) {
      agent.incidents().add("cannot reload, because there is no config file to read again");
    } else {
      reloader.request();
    }
  }

  @Override
  public void close() throws IOException {
    parts.close();
  }

  private @Nullable SqliteArchive openHistory(ConfigFile file) {
    SqliteArchive archive = Storage.history(file, agent.incidents()).orElse(null);
    if (archive != null) {
      parts.register(archive::close);
      parts.register(() -> usersOfHistory().forEach(Archive.User::saveHistory));
      usersOfHistory().forEach(user -> user.keepHistoryIn(archive));
    }
    return archive;
  }

  private Stream<Archive.User> usersOfHistory() {
    return live.measurements().stream()
        .filter(Archive.User.class::isInstance)
        .map(Archive.User.class::cast);
  }

  private Agent newAgent(
      SwitchSettings settings,
      List<Measurement> measurements,
      Device device,
      Supplier<Document> input) {
    Document identity = Connectors.identity(settings.kind());
    if (settings.kind() != SwitchSettings.Kind.SOFTWARE) {
      identity =
          identity
              .with("address", settings.address().toString())
              .with("device_id", settings.deviceId())
              .with("access", settings.access().name().toLowerCase(Locale.ROOT))
              .with("role", settings.role());
    }
    Document version =
        Document.EMPTY.with("version", Release.version()).with("engine", source.engine().key());
    return new Agent(
        device.connector(measurements, certificates.toSwitch()),
        settings.access(),
        measurements,
        settings.pollInterval(),
        identity,
        () -> version.withAll(input.get()));
  }

  private List<Path> reload(byte[] content, boolean wasRequested)
      throws ConfigException, InterruptedException {
    try {
      apply(source.parse(content), wasRequested);
      return live.otherFiles();
    } catch (ConfigException refusal) {
      // The old config's certificates are still renewed, so that they do not expire while the new
      // config has an error.
      try {
        certificates.renew(Certificates.read(live.file()));
      } catch (ConfigException e) {
        refusal.addSuppressed(e);
      }
      throw refusal;
    }
  }

  private void apply(ConfigFile file, boolean wasRequested)
      throws ConfigException, InterruptedException {
    Config config = file.config();
    LiveConfig.Draft draft = live.draft(file, wasRequested);
    Certificates renewed = Certificates.read(file);
    try {
      peering.listen(config, config.peers().listen());
      if (exact != null) {
        exact.reconfigure(EngineChoice.parser(config), source.exactSettings(config));
      }
      Optional<String> refusal =
          agent.reconfigureIfItFits(
              draft.measurements().stream().map(hooks.measurement()).toList(),
              config.device().pollInterval());
      if (refusal.isPresent()) {
        throw file.lines().error("", refusal.get());
      }
      live.activate(draft);
      certificates.renew(renewed);
    } catch (CommandFailure e) {
      throw file.lines().error("peers.listen", String.valueOf(e.getMessage()));
    } finally {
      peering.answerFrom(live.measurements());
      peering.closePortIfUnused(live.config());
    }
    Configs.warnings(file).forEach(agent.incidents()::add);
  }

  // These parts run on their own threads, so their state is read for each request.
  private Snapshot snapshot() {
    List<Metric> metrics =
        new ArrayList<>(reloader == null ? Reloader.metrics(true, started) : reloader.metrics());
    metrics.addAll(reporter == null ? List.of() : reporter.metrics());
    metrics.addAll(history == null ? List.of() : history.metrics());
    metrics.add(LogQueue.metric());
    Snapshot latest = agent.snapshot();
    if (latest.status().fields().get("input") instanceof Document input) {
      metrics.addAll(SwitchInput.metrics(input));
      metrics.add(
          Metric.gauge(
              "p4pulse_input_up",
              "0 if the capture or the interface has failed, or if the input is a pipe that has"
                  + " ended; otherwise 1.",
              latest.hasLostInput() ? 0 : 1));
    }
    return latest.with(
        agent
            .incidents()
            .status()
            .with("state", state == null ? null : state.describe())
            .with("history", history == null ? null : history.describe())
            .with("config", reloader == null ? null : reloader.describe())
            .with("reports", reporter == null ? null : reporter.describe()),
        metrics);
  }
}
