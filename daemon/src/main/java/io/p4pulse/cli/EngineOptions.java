package io.p4pulse.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code analyze} and {@code run} that override config keys. */
final class EngineOptions {
  @Option(
      names = "--engine",
      paramLabel = "ENGINE",
      description =
          "The measurement engine: `exact` follows every connection, and `switch` samples the"
              + " traffic as the P4 program on a switch does. Default: exact for a capture or an"
              + " interface, unless the config sets a key that applies only to a switch.")
  private @Nullable String engine;

  @Option(
      names = "--local-networks",
      paramLabel = "LIST",
      description =
          "The prefixes of your own networks, separated by commas, such as 10.0.0.0/8,fd00::/8."
              + " Overrides the config key local_networks.")
  private List<String> localNetworks = new ArrayList<>();

  @Option(
      names = "--names",
      paramLabel = "FILE",
      description =
          "A CSV file that gives names to prefixes, with rows such as 192.0.2.0/24,Acme. Overrides"
              + " the config key names.file.")
  private @Nullable String names;

  @Option(
      names = "--asn-database",
      paramLabel = "FILE",
      description =
          "A database in MaxMind's format (.mmdb) that maps addresses to autonomous systems."
              + " Overrides the config key asn_database.")
  private @Nullable String asnDatabase;

  /** Returns the values of the options that were given, indexed by their config keys. */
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
