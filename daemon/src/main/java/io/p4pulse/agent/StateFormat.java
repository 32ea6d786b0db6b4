package io.p4pulse.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.hash.Hashing;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** The format of the state file: JSON with a version, and a checksum of the other fields. */
final class StateFormat {
  static final int VERSION = 1;

  /**
   * The contents of the state file.
   *
   * @param device identifies the switch to which the totals belong
   * @param isFinal whether the totals are up to date, so that no scrape has shown higher ones
   */
  record State(String device, boolean isFinal, Map<String, long[]> totals) {}

  private StateFormat() {}

  static byte[] encode(State state) {
    ObjectNode root = JsonNodeFactory.instance.objectNode();
    root.put("version", VERSION).put("switch", state.device()).put("final", state.isFinal());
    ObjectNode totals = root.putObject("totals");
    new TreeMap<>(state.totals())
        .forEach((key, words) -> Arrays.stream(words).forEach(totals.putArray(key)::add));
    root.put("crc32", checksum(root));
    return (root + "\n").getBytes(UTF_8);
  }

  /** Parses a state file. The message of an exception says what is wrong with the file. */
  static State decode(byte[] bytes) throws IOException {
    ObjectNode root = parse(bytes);
    JsonNode version = root.path("version");
    if (!version.isInt() || version.intValue() != VERSION) {
      throw new IOException(
          version.isInt()
              ? "it has version " + version + ", which belongs to another release"
              : "it has no version");
    }
    JsonNode claimed = root.remove("crc32");
    if (claimed == null || claimed.asLong() != checksum(root)) {
      throw new IOException("its checksum is wrong");
    }
    Map<String, long[]> totals = new HashMap<>();
    for (var field : root.path("totals").properties()) {
      long[] words = new long[field.getValue().size()];
      Arrays.setAll(words, word -> field.getValue().path(word).asLong());
      totals.put(field.getKey(), words);
    }
    return new State(root.path("switch").asText(), root.path("final").asBoolean(), totals);
  }

  private static ObjectNode parse(byte[] bytes) throws IOException {
    try {
      if (new ObjectMapper().readTree(bytes) instanceof ObjectNode root) {
        return root;
      }
    } catch (IOException e) {
      throw new IOException("it is not valid JSON", e);
    }
    throw new IOException("it is not a JSON object");
  }

  private static long checksum(ObjectNode root) {
    return Hashing.crc32().hashString(root.toString(), UTF_8).padToLong();
  }
}
