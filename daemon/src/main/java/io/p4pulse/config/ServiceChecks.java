package io.p4pulse.config;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Validates the TLS settings, the paths and the report sink. The files are read later. */
final class ServiceChecks {
  private ServiceChecks() {}

  static void check(Config config, KeyLines lines) throws ConfigException {
    for (String section : List.of("http.tls", "switch.tls", "peers.tls")) {
      requireTogether(lines, section + ".certificate", section + ".key");
      requireTogether(lines, section + ".key", section + ".certificate");
    }
    requireTogether(lines, "switch.tls.certificate", "switch.tls.ca");
    requireTogether(lines, "switch.tls.server_name", "switch.tls.ca");
    requireTogether(lines, "peers.tls.certificate", "peers.tls.ca");
    requireTogether(lines, "peers.tls.server_name", "peers.tls.ca");
    SwitchSettings.Kind kind = config.device().kind();
    if (config.device().tls().ca() != null
        && (kind == SwitchSettings.Kind.TOFINO || kind == SwitchSettings.Kind.SOFTWARE)) {
      throw lines.error(
          "switch.tls", "only P4Runtime supports TLS, so switch.kind must be bmv2 or p4runtime");
    }
    checkName(config.device().tls().serverName(), "switch.tls.server_name", lines);
    checkName(config.peers().tls().serverName(), "peers.tls.server_name", lines);

    ReportSettings reports = config.reports();
    if ((reports.sink() == ReportSettings.Kind.KAFKA) == reports.kafka().servers().isEmpty()) {
      throw lines.error(
          "reports.kafka.servers",
          "must be set if reports.sink is kafka, and must not be set otherwise");
    }
    checkPath(config.stateDirectory(), "state_directory", lines);
    checkPath(reports.file().directory(), "reports.file.directory", lines);
    checkPath(config.tofino().compiled(), "tofino.compiled", lines);
  }

  private static void requireTogether(KeyLines lines, String given, String needed)
      throws ConfigException {
    if (lines.has(given) && !lines.has(needed)) {
      throw lines.error(given, "needs " + needed + " to be set as well");
    }
  }

  private static void checkName(@Nullable String name, String key, KeyLines lines)
      throws ConfigException {
    if (name != null && !name.matches("\\p{Alnum}([\\p{Alnum}.-]*\\p{Alnum})?")) {
      throw lines.error(key, "is not a host name");
    }
  }

  private static void checkPath(@Nullable String path, String key, KeyLines lines)
      throws ConfigException {
    if (path != null && (path.isBlank() || path.contains("\0"))) {
      throw lines.error(key, "is not a path");
    }
  }
}
