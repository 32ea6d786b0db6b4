package io.p4pulse.config;

import com.google.common.base.CaseFormat;
import io.p4pulse.target.ElectionId;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The keys that a running agent cannot take up. */
public final class RestartKeys {
  private static final Set<String> LIVE_KEYS =
      Set.of(
          "sections",
          "local_networks",
          "prefixes",
          "groups",
          "http.token_file",
          "peers.mutual",
          "switch.port_pairs",
          "switch.truncated_frames",
          "switch.poll_interval");
  private static final Map<String, String> KEYS_OF_PARTS =
      Map.of("device", "switch", "election", "election_id", "network_interface", "interface");

  private RestartKeys() {}

  /** Those of them in which two configs differ. */
  public static List<String> between(Config running, Config wanted) {
    List<String> keys = new ArrayList<>();
    compare("", running, wanted, keys);
    keys.addAll(ConfigRules.load().restartKeys(running, wanted));
    return keys;
  }

  private static void compare(
      String key, @Nullable Object running, @Nullable Object wanted, List<String> keys) {
    if (Objects.equals(running, wanted) || LIVE_KEYS.contains(key)) {
      return;
    }
    // One file can take another's place, but TLS cannot be turned on or off.
    if (running != null && wanted != null && key.matches(".*\\.tls\\.(certificate|key|ca)")) {
      return;
    }
    if (!(running instanceof Record) || wanted == null || running instanceof ElectionId) {

      keys.add(key);
      return;
    }
    for (RecordComponent part : running.getClass().getRecordComponents()) {
      String name = CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_UNDERSCORE, part.getName());
      compare(
          KeyLines.child(key, KEYS_OF_PARTS.getOrDefault(name, name)),
          valueOf(part, running),
          valueOf(part, wanted),
          keys);
    }
  }

  private static @Nullable Object valueOf(RecordComponent part, Object section) {
    try {
      return part.getAccessor().invoke(section);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("a section of the config is not public", e);
    }
  }
}
