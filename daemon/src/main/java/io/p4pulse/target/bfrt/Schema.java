package io.p4pulse.target.bfrt;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import io.p4pulse.target.tofino.Profile;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * The contents of a bf-rt.json. Ids can exceed 2^31, and are stored cast to int, as protobuf
 * expects.
 */
record Schema(List<Table> tables, List<Table> digests) {
  static final Schema EMPTY = new Schema(List.of(), List.of());

  /**
   * A key field, an action's parameter, or a data field.
   *
   * @param kind the match type of a key field, or the data type of any other field
   * @param bits the width, or 0 if the field is not a number
   */
  record Field(int id, String name, String kind, int bits) {
    @Override
    public String toString() {
      return name + " (" + kind.toLowerCase(Locale.ROOT) + ", " + bits + " bits)";
    }
  }

  record Action(int id, String name, List<Field> parameters) {}

  /** A table, a register, a counter or a digest. */
  record Table(
      int id,
      String name,
      String type,
      int size,
      List<Field> key,
      List<Action> actions,
      List<Field> data) {
    /**
     * The properties of the table that a client relies on. Ids and sizes are left out, because they
     * may differ between compilations.
     */
    Set<String> shape() {
      Set<String> parts = new LinkedHashSet<>();
      parts.add("the type " + type);
      parts.add("the key " + key);
      actions.forEach(action -> parts.add("the action " + action.name + action.parameters));
      parts.add("the data " + data);
      return parts;
    }

    Optional<Action> action(String shortName) {
      return actions.stream().filter(action -> action.name.equals(shortName)).findFirst();
    }
  }

  /** The compiler's output for a profile, from the jar. */
  static Schema bundled(Profile profile) {
    String name = "/p4pulse/tofino/" + profile.key() + "/bf-rt.json";
    try (InputStream in = requireNonNull(Schema.class.getResourceAsStream(name), name)) {
      return parse(ByteString.readFrom(in));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Schema parse(ByteString json) throws IOException {
    JsonNode root = new ObjectMapper().readTree(json.newInput());
    if (!root.path("tables").isArray()) {
      throw new IOException("it has no list of tables");
    }
    return new Schema(
        each(root.path("tables"), Schema::table), each(root.path("learn_filters"), Schema::table));
  }

  /** Finds a table or a digest by a suffix of its name. */
  Optional<Table> find(String name) {
    return findAll(name).stream().findFirst();
  }

  List<Table> findAll(String name) {
    String tail = "." + name;
    return Stream.concat(tables.stream(), digests.stream())
        .filter(table -> table.name.equals(name) || table.name.endsWith(tail))
        .toList();
  }

  private static Table table(JsonNode node) {
    return new Table(
        id(node),
        node.path("name").asText(),
        node.path("table_type").asText("digest"),
        node.path("size").asInt(),
        each(node.path("key"), Schema::field),
        each(
            node.path("action_specs"),
            spec -> new Action(id(spec), shortName(spec), each(spec.path("data"), Schema::field))),
        each(
            node.has("fields") ? node.path("fields") : node.path("data"),
            data -> field(data.has("singleton") ? data.path("singleton") : data)));
  }

  private static Field field(JsonNode node) {
    String type = node.path("type").path("type").asText();
    int bits =
        switch (type) {
          case "bytes" -> node.path("type").path("width").asInt();
          case "uint8" -> Byte.SIZE;
          case "uint16" -> Short.SIZE;
          case "uint32" -> Integer.SIZE;
          case "uint64" -> Long.SIZE;
          default -> 0;
        };
    return new Field(id(node), shortName(node), node.path("match_type").asText(type), bits);
  }

  private static int id(JsonNode node) {
    return (int) node.path("id").asLong();
  }

  private static String shortName(JsonNode node) {
    String name = node.path("name").asText();
    return name.substring(name.lastIndexOf('.') + 1);
  }

  private static <T> List<T> each(JsonNode list, Function<JsonNode, T> read) {
    return StreamSupport.stream(list.spliterator(), false).map(read).toList();
  }
}
