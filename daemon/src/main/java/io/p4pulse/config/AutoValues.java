package io.p4pulse.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.p4pulse.measure.fridge.Pair;

/** Turns each {@code auto} into a flag, beside the value that tuning starts from. */
final class AutoValues {
  private AutoValues() {}

  static void fill(JsonNode tree, KeyLines lines) throws ConfigException {
    for (Pair pair : Pair.values()) {
      ObjectNode section = (ObjectNode) tree.get("delay").get(pair.key());
      JsonNode fridges = section.get("fridges");
      section.put("auto", false);
      for (int i = 0; i < fridges.size(); i++) {
        if (takeAuto((ObjectNode) fridges.get(i), "entry_probability")) {
          section.put("auto", true);
          if (fridges.size() > 1) {
            throw lines.error(
                "delay." + pair.key() + ".fridges[" + i + "].entry_probability",
                "each of several fridges needs a number; auto takes one entry with all the slots");
          }
        }
      }
    }
    ObjectNode links = (ObjectNode) tree.get("finecomb");
    boolean isAuto = takeAuto(links, "sampling_probability");
    boolean isLda = links.get("mode").asText().strip().equalsIgnoreCase("lda");
    if (isAuto && isLda && lines.has("finecomb.sampling_probability")) {
      throw lines.error("finecomb.sampling_probability", "mode lda needs a number");
    }
    links.put("auto_sampling", isAuto && !isLda && !lines.has("finecomb.plan"));
  }

  private static boolean takeAuto(ObjectNode section, String key) {
    boolean isAuto = section.get(key).asText().strip().equalsIgnoreCase("auto");
    if (isAuto) {
      section.put(key, "1");
    }
    return isAuto;
  }
}
