package io.p4pulse.service;

import com.google.common.net.HostAndPort;
import io.p4pulse.agent.StateFile;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.ReportSettings;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.export.FileSink;
import io.p4pulse.export.KafkaSink;
import io.p4pulse.export.Reporter;
import io.p4pulse.export.Sink;
import io.p4pulse.history.HistorySettings;
import io.p4pulse.history.SqliteArchive;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.snapshot.Incidents;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Opens the places to which the daemon writes: the state file, the history and the report sink. */
final class Storage {
  private Storage() {}

  /**
   * Returns no state file for the embedded switch, which stops with the agent and so has no totals
   * to continue from.
   */
  static Optional<StateFile> stateFile(ConfigFile file, Incidents incidents) {
    SwitchSettings device = file.config().device();
    String identity =
        "%s %s device %d, ticks of %d ns"
            .formatted(
                device.kind().name().toLowerCase(Locale.ROOT),
                device.address(),
                device.deviceId(),
                device.clockTick().toNanos());
    return device.kind() == SwitchSettings.Kind.SOFTWARE
        ? Optional.empty()
        : stateDirectory(file, incidents).map(folder -> new StateFile(folder, identity, incidents));
  }

  static Optional<SqliteArchive> history(ConfigFile file, Incidents incidents) {
    HistorySettings settings = file.config().section(HistorySettings.class);
    return settings.enabled()
        ? stateDirectory(file, incidents)
            .map(
                folder ->
                    new SqliteArchive(folder, settings, ExactEngine.storedCounters(), incidents))
        : Optional.empty();
  }

  static Optional<Reporter> reporter(ConfigFile file, UnaryOperator<Sink> wrap, Incidents incidents)
      throws ConfigException {
    String source = source(file.config().reports());
    return sink(file, source, incidents)
        .map(wrap)
        .map(sink -> new Reporter(sink, source, incidents));
  }

  private static Optional<Sink> sink(ConfigFile file, String source, Incidents incidents)
      throws ConfigException {
    ReportSettings settings = file.config().reports();
    if (settings.sink() == ReportSettings.Kind.KAFKA) {
      ReportSettings.Kafka kafka = settings.kafka();
      List<String> servers = kafka.servers().stream().map(HostAndPort::toString).toList();
      return Optional.of(
          new KafkaSink(servers, kafka.topic(), source, new Secrets(file).kafkaProperties()));
    }
    if (settings.sink() == ReportSettings.Kind.NONE) {
      return Optional.empty();
    }
    ReportSettings.RotatingFile files = settings.file();
    String own = files.directory();
    return (own == null
            ? stateDirectory(file, incidents)
            : Optional.of(createDirectory(own, incidents)))
        .map(folder -> new FileSink(folder, files.megabytes() * 1_000_000L, files.files()));
  }

  // The default directory belongs to the systemd service, so it is used only if the config or
  // systemd names it. A trial run then leaves no files behind, and does not touch the files of a
  // service on the same machine.
  private static Optional<Path> stateDirectory(ConfigFile file, Incidents incidents) {
    String folder = file.config().stateDirectory();
    return file.lines().has("state_directory") || folder.equals(System.getenv("STATE_DIRECTORY"))
        ? Optional.of(createDirectory(folder, incidents))
        : Optional.empty();
  }

  private static Path createDirectory(String folder, Incidents incidents) {
    try {
      Files.createDirectories(Path.of(folder));
    } catch (IOException e) {
      incidents.add("cannot create the directory " + folder + ": " + FileErrors.describe(e));
    }
    return Path.of(folder);
  }

  private static String source(ReportSettings settings) {
    String given = settings.source();
    try {
      return given != null ? given : hostName();
    } catch (IOException e) {
      return "unknown";
    }
  }

  // The JDK's method queries DNS, which can be slow, so /proc is tried first.
  private static String hostName() throws IOException {
    Path own = Path.of("/proc/sys/kernel/hostname");
    return Files.exists(own)
        ? Files.readAllLines(own).get(0)
        : InetAddress.getLocalHost().getHostName();
  }
}
