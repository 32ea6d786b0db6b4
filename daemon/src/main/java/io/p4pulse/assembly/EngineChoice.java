package io.p4pulse.assembly;

import io.p4pulse.Internal;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.Engine;
import io.p4pulse.config.Section;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.exact.EngineSettings;
import io.p4pulse.exact.ExactSettings;
import io.p4pulse.health.Directory;
import io.p4pulse.health.FindingSettings;
import io.p4pulse.health.HealthSettings;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.packet.FrameParser;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Decides which engine measures the packets, and turns a config into the exact engine's settings.
 */
@Internal
public final class EngineChoice {
  static final Section SECTION = new Section("engine", Engine.class, "auto");

  // The keys that the exact engine also uses. Each key includes all the keys below it.
  private static final List<String> EXACT_KEYS =
      Stream.concat(
              Stream.of(
                  "engine",
                  "http",
                  "state_directory",
                  "reports",
                  "peers",
                  "local_networks",
                  "prefixes",
                  "groups",
                  "findings",
                  "history",
                  "names",
                  "asn_database",
                  "switch.capture",
                  "switch.interface",
                  "switch.filter",
                  "switch.poll_interval",
                  "switch.truncated_frames",
                  "tunnels.enabled",
                  "tunnels.open",
                  "tunnels.ports",
                  "copies.enabled",
                  "copies.window",
                  "rtt.enabled",
                  "rtt.slow_threshold",
                  "quic.enabled",
                  "quic.ports",
                  "quic.longest_rtt",
                  "reordering.enabled",
                  "reordering.senders",
                  "reordering.definition",
                  "reordering.threshold",
                  "reordering.heavy_packets",
                  "health.enabled"),
              Stream.of(Pair.values())
                  .map(pair -> "delay." + pair.key())
                  .flatMap(key -> Stream.of(key + ".enabled", key + ".by_group")))
          .toList();

  private EngineChoice() {}

  /**
   * Chooses the engine for a capture, a pipe or an interface. Never returns {@link Engine#AUTO}.
   */
  public static Engine forPackets(ConfigFile file) {
    Engine wanted = file.config().section(Engine.class);
    if (wanted != Engine.AUTO) {
      return wanted;
    }
    return switchKeys(file).isEmpty() ? Engine.EXACT : Engine.SWITCH;
  }

  /**
   * Chooses the engine for the daemon.
   *
   * @param isGivenPackets whether the command line names a capture or an interface
   */
  public static Engine forDaemon(ConfigFile file, boolean isGivenPackets) throws ConfigException {
    SwitchSettings device = file.config().device();
    boolean isExactWanted = file.config().section(Engine.class) == Engine.EXACT;
    file.lines()
        .require(
            !isExactWanted || device.kind() == SwitchSettings.Kind.SOFTWARE,
            "engine",
            "the exact engine needs the packets themselves and cannot read a switch; use a capture"
                + " or an interface, or remove this key");
    boolean hasPackets =
        isGivenPackets || device.capture() != null || device.networkInterface() != null;
    return hasPackets || isExactWanted ? forPackets(file) : Engine.SWITCH;
  }

  /**
   * Rejects the settings that the exact engine cannot run, and warns about the keys that it
   * ignores.
   */
  public static void checkForExact(ConfigFile file) throws ConfigException {
    String needsSwitch =
        "needs a switch, but the exact engine is in use; start p4pulse with engine set to switch";
    file.lines().require(file.config().finecomb().links().isEmpty(), "finecomb.links", needsSwitch);
    file.lines().require(file.config().rodic().flows().isEmpty(), "rodic.flows", needsSwitch);
    warnOfIgnoredKeys(file);
  }

  public static void warnOfIgnoredKeys(ConfigFile file) {
    switchKeys(file).stream()
        .filter(key -> !key.startsWith("switch."))
        .findFirst()
        .ifPresent(
            key ->
                file.lines()
                    .warn(
                        key,
                        "is ignored, because it applies only to a switch and the exact engine is in"
                            + " use"));
  }

  /**
   * Returns the settings of the exact engine.
   *
   * @param prefixes the settings for the per-prefix tables and histories
   * @param bytes the heap memory that the flows may use
   */
  public static EngineSettings settings(Config config, PrefixSettings prefixes, long bytes) {
    return new EngineSettings(
        new ExactSettings(
            config.localNetworks(),
            config.copies(),
            config.reordering(),
            config.quic(),
            prefixes,
            config.rtt().slowThreshold(),
            bytes),
        prefixes.maxTracked(),
        config.groups(),
        Stream.of(Pair.values())
            .filter(pair -> config.delay().of(pair).byGroup())
            .collect(Collectors.toSet()),
        disabledSections(config),
        config.section(FindingSettings.class),
        config.section(Directory.class));
  }

  public static FrameParser parser(Config config) {
    FrameParser parser = config.section(TunnelSettings.class).parser();
    parser.acceptShortFrames(config.device().truncatedFrames());
    return parser;
  }

  private static Set<String> disabledSections(Config config) {
    Map<String, Boolean> enabled = new HashMap<>();
    enabled.put("copies", config.copies().enabled());
    enabled.put("rtt", config.rtt().enabled());
    enabled.put("quic", config.quic().enabled());
    enabled.put("reordering", config.reordering().enabled());
    enabled.put("health", config.section(HealthSettings.class).enabled());
    for (Pair pair : Pair.values()) {
      enabled.put("delay." + pair.key(), config.delay().of(pair).enabled());
    }
    enabled.values().removeIf(isEnabled -> isEnabled);
    return Set.copyOf(enabled.keySet());
  }

  // Returns the configured keys that only a switch uses. The parent sections of the exact engine's
  // keys are also listed as keys, and do not count.
  private static List<String> switchKeys(ConfigFile file) {
    return file.lines().keys().stream()
        .filter(
            key ->
                EXACT_KEYS.stream()
                    .noneMatch(exactKey -> contains(exactKey, key) || contains(key, exactKey)))
        .toList();
  }

  private static boolean contains(String section, String key) {
    return key.startsWith(section)
        && (key.length() == section.length() || ".[".indexOf(key.charAt(section.length())) >= 0);
  }
}
