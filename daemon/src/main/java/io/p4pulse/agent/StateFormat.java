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

/** The state file's bytes: JSON with a version, and a checksum of the rest. */
final class StateFormat {
  static final int VERSION = 1;

  /**
   * What the file holds.
   *
   * @param device says which switch the totals are of
   * @param isFinal whether no scrape has shown more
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

  /** The message of a failure says what is wrong with the bytes. */
  static State decode(byte[] bytes) throws IOException {
    ObjectNode root = parse(bytes);
    JsonNode version = root.path("version");
    if (!version.isInt() || version.intValue() != VERSION) {
      throw new IOException(
          version.isInt() ? "it has version " + version + ", of another release" : "no version");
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
