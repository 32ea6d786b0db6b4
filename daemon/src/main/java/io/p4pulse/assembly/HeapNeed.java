package io.p4pulse.assembly;

import io.p4pulse.Internal;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.Engine;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.exact.FollowedConnections;
import io.p4pulse.health.AsnDatabase;
import io.p4pulse.health.Directory;
import io.p4pulse.health.HealthSettings;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;

/**
 * Estimates the heap that the daemon needs for a config, when its tables are full and a reload is
 * in progress. The sizes here were measured as docs/operating.md describes.
 */
@Internal
public final class HeapNeed {
  private static final long MB = 1 << 20;
  private static final long SERVICE_HEAP_MB = 256;
  private static final long STEP_MB = 16;

  private static final long BASE = 32 * MB;
  private static final long PER_LISTED_PREFIX = 450;
  private static final long PER_PREFIX_IN_EMBEDDED_SWITCH = 550;
  // A reload holds the ASN database three times: the old one, the new file, and the reader's copy
  // of that file.
  private static final long ASN_DATABASE_COPIES = 3;
  private static final long PER_REGISTER_CELL = 8;
  private static final long PER_PREFIX_IN_TALLIES = 800;
  private static final long PER_PREFIX_HISTORY = 7500;

  // The exact engine's recent packets, and its lists of connections and servers.
  private static final long EXACT_ENGINE = 24 * MB;
  private static final long MIN_FLOW_BYTES = 4 * MB;

  private final ConfigFile file;
  private final Map<String, Long> bytesByKey = new HashMap<>();

  public HeapNeed(ConfigFile file, Engine engine) {
    this.file = file;
    Config config = file.config();
    boolean isEmbedded =
        engine == Engine.SWITCH && config.device().kind() == SwitchSettings.Kind.SOFTWARE;
    long perListed = PER_LISTED_PREFIX + (isEmbedded ? PER_PREFIX_IN_EMBEDDED_SWITCH : 0);
    add("local_networks", perListed * config.localNetworks().size());
    config.groups().forEach(group -> add("groups", perListed * group.prefixes().size()));
    Directory directory = config.section(Directory.class);
    AsnDatabase systems = directory.systems();
    long inGroups = config.groups().stream().mapToLong(group -> group.prefixes().size()).sum();
    add("names.file", PER_LISTED_PREFIX * Math.max(0, directory.namedPrefixes() - inGroups));
    add("asn_database", systems == null ? 0 : ASN_DATABASE_COPIES * systems.size());
    boolean hasHistories = engine == Engine.EXACT || config.section(HealthSettings.class).enabled();
    add(
        "prefixes.max_tracked",
        (PER_PREFIX_IN_TALLIES + (hasHistories ? PER_PREFIX_HISTORY : 0))
            * config.prefixes().maxTracked());
    if (engine != Engine.EXACT && hasHistories && !Tofino.isChosen(config)) {
      add("", FollowedConnections.BYTES);
    }
    if (engine == Engine.EXACT) {
      add("", EXACT_ENGINE);
    } else if (isEmbedded) {
      Wiring wiring = Wiring.alone(WindowClock.still());
      for (Catalogue.Recipe recipe : Catalogue.recipes(config)) {
        for (RegisterNeed need : recipe.build(wiring).needs()) {
          add(need.key(), PER_REGISTER_CELL * need.cells());
        }
      }
    }
  }

  /** Rejects a config that would exhaust this JVM's heap. */
  public void check() throws ConfigException {
    // The JVM reports a little less than its -Xmx.
    long heap = roundedUp(Runtime.getRuntime().maxMemory());
    if (megabytes() > heap) {
      throw file.lines().error(largestKey(), describe("this JVM has " + heap + " MB"));
    }
  }

  /**
   * Returns the memory for the exact engine's connections and queries, which is half of the heap
   * that remains after everything else.
   */
  public long bytesForFlows() {
    return Math.max(MIN_FLOW_BYTES, (Runtime.getRuntime().maxMemory() - megabytes() * MB) / 2);
  }

  /**
   * Warns if the config exceeds the heap of the systemd service. This is for {@code check}, which
   * may run with a larger heap than the service.
   */
  public void warnIfTooLargeForService() {
    if (megabytes() > SERVICE_HEAP_MB) {
      file.lines()
          .warn(largestKey(), describe("the systemd unit allows " + SERVICE_HEAP_MB + " MB"));
    }
  }

  private void add(String key, long bytes) {
    bytesByKey.merge(key, bytes, Long::sum);
  }

  private long megabytes() {
    return roundedUp(BASE + bytesByKey.values().stream().mapToLong(bytes -> bytes).sum());
  }

  // Returns the key that uses the most memory, or "" if lowering no key would help much. Keys that
  // the config sets come before keys that were left at their defaults.
  private String largestKey() {
    return bytesByKey.entrySet().stream()
        .filter(each -> !each.getKey().isEmpty() && each.getValue() >= STEP_MB * MB)
        .map(Map.Entry::getKey)
        .max(
            Comparator.comparing((String key) -> file.lines().has(key))
                .thenComparing(bytesByKey::get))
        .orElse("");
  }

  private String describe(String limit) {
    return "this config needs a heap of %d MB, but %s; %sput -Xmx%1$dm in JAVA_OPTS"
        .formatted(megabytes(), limit, largestKey().isEmpty() ? "" : "set this key lower, or ");
  }

  private static long roundedUp(long bytes) {
    return (bytes - 1) / (STEP_MB * MB) * STEP_MB + STEP_MB;
  }
}
