package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.util.stream.Stream;

/**
 * The defaults that differ on Tofino: a profile's own measurements are on, at their compiled sizes.
 */
final class TofinoDefaults {
  private static final int FRIDGE_SLOTS = 1 << 16;

  private final JsonNode tree;
  private final KeyLines lines;

  private TofinoDefaults(JsonNode tree, KeyLines lines) {
    this.tree = tree;
    this.lines = lines;
  }

  static void fill(JsonNode tree, KeyLines lines) {
    new TofinoDefaults(tree, lines).fill();
  }

  private void fill() {
    String profile = tree.at("/tofino/profile").asText().strip();
    boolean isDefault = profile.equalsIgnoreCase(Profile.DEFAULT.key());
    put("switch.address", "127.0.0.1:50052");
    put("switch.clock_tick", TofinoSwitch.TICK.toNanos() + "ns");
    put("rtt.enabled", isDefault);
    put("rtt.stages", 2);
    put("reordering.enabled", profile.equalsIgnoreCase(Profile.REORDERING.key()));
    put("quic.enabled", false);
    put("copies.enabled", false);

    boolean namesPair = Stream.of(Pair.values()).anyMatch(pair -> lines.has("delay." + pair.key()));
    for (Pair pair : Pair.values()) {
      String key = "delay." + pair.key();
      put(key + ".enabled", isDefault && (namesPair ? lines.has(key) : pair == Pair.TCP_DATA));
      put(key + ".fridges[0].slots", FRIDGE_SLOTS);
    }
  }

  private void put(String key, Object value) {
    int dot = key.lastIndexOf('.');
    String section = "/" + key.substring(0, dot).replaceAll("[.\\[]", "/").replace("]", "");
    if (!lines.has(key) && tree.at(section) instanceof ObjectNode node) {
      node.put(key.substring(dot + 1), value.toString());
    }
  }
}
