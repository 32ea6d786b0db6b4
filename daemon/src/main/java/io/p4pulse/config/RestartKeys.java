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

/** Finds the config changes that a running agent cannot apply without a restart. */
public final class RestartKeys {
  private static final Set<String> RELOADABLE_KEYS =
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
  private static final Map<String, String> KEY_BY_COMPONENT_NAME =
      Map.of("device", "switch", "election", "election_id", "network_interface", "interface");

  private RestartKeys() {}

  /** Returns the keys that differ between the two configs and need a restart. */
  public static List<String> between(Config running, Config wanted) {
    List<String> keys = new ArrayList<>();
    compare("", running, wanted, keys);
    keys.addAll(ConfigRules.load().restartKeys(running, wanted));
    return keys;
  }

  private static void compare(
      String key, @Nullable Object running, @Nullable Object wanted, List<String> keys) {
    if (Objects.equals(running, wanted) || RELOADABLE_KEYS.contains(key)) {
      return;
    }
    // A reload can switch to another certificate or key file, but cannot turn TLS on or off.
    if (running != null && wanted != null && key.matches(".*\\.tls\\.(certificate|key|ca)")) {
      return;
    }
    if (!(running instanceof Record) || wanted == null || running instanceof ElectionId) {

      keys.add(key);
      return;
    }
    for (RecordComponent component : running.getClass().getRecordComponents()) {
      String name = CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_UNDERSCORE, component.getName());
      compare(
          KeyLines.child(key, KEY_BY_COMPONENT_NAME.getOrDefault(name, name)),
          valueOf(component, running),
          valueOf(component, wanted),
          keys);
    }
  }

  private static @Nullable Object valueOf(RecordComponent component, Object section) {
    try {
      return component.getAccessor().invoke(section);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("a section of the config is not public", e);
    }
  }
}
