package io.p4pulse.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code analyze} and {@code run} that stand for config keys. */
final class EngineOptions {
  @Option(
      names = "--engine",
      paramLabel = "ENGINE",
      description =
          "exact follows every connection; switch samples as a switch's program does. Default:"
              + " exact, unless the config sets something that only a switch has.")
  private @Nullable String engine;

  @Option(
      names = "--local-networks",
      paramLabel = "LIST",
      description = "Your own prefixes, separated by commas. Overrides local_networks.")
  private List<String> localNetworks = new ArrayList<>();

  @Option(
      names = "--names",
      paramLabel = "FILE",
      description = "A CSV file of prefixes and their names. Overrides names.file.")
  private @Nullable String names;

  @Option(
      names = "--asn-database",
      paramLabel = "FILE",
      description = "Autonomous systems in MaxMind's format. Overrides asn_database.")
  private @Nullable String asnDatabase;

  /** By the config key. */
  Map<String, String> flags() {
    Map<String, String> flags = new TreeMap<>();
    if (engine != null) {
      flags.put("engine", engine);
    }
    if (names != null) {
      flags.put("names.file", names);
    }
    if (asnDatabase != null) {
      flags.put("asn_database", asnDatabase);
    }
    if (!localNetworks.isEmpty()) {
      flags.put(
          "local_networks", String.join(",", localNetworks).strip().replaceAll("[,\\s]+", ","));
    }
    return flags;
  }
}
