package io.p4pulse.interpreter;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A node of the compiler's intermediate representation, from {@code p4test --toJSON}. */
final class Node {
  private final Map<String, Object> fields = new LinkedHashMap<>();

  static Node read(Path json) throws IOException {
    return (Node) convert(new ObjectMapper().readTree(json.toFile()), new HashMap<>());
  }

  // The JSON holds each node in full only once, and only its id wherever else it occurs.
  private static Object convert(JsonNode json, Map<Integer, Node> seen) {
    if (json.isArray()) {
      List<Object> elements = new ArrayList<>();
      json.forEach(element -> elements.add(convert(element, seen)));
      return elements;
    }
    if (!json.isObject()) {
      return json.isNull()
          ? null
          : json.isIntegralNumber() ? json.bigIntegerValue() : json.asText();
    }
    Node node =
        json.has("Node_ID")
            ? seen.computeIfAbsent(json.get("Node_ID").asInt(), id -> new Node())
            : new Node();
    json.properties()
        .forEach(field -> node.fields.put(field.getKey(), convert(field.getValue(), seen)));
    return node;
  }

  String kind() {
    return text("Node_Type");
  }

  boolean is(String kind) {
    return kind.equals(fields.get("Node_Type"));
  }

  boolean has(String field) {
    return fields.get(field) != null;
  }

  Node get(String field) {
    return (Node) field(field);
  }

  String text(String field) {
    return (String) field(field);
  }

  BigInteger number(String field) {
    return (BigInteger) field(field);
  }

  /** The elements of a field that is a vector. */
  List<Node> all(String field) {
    return get(field).elements();
  }

  @SuppressWarnings("unchecked")
  List<Node> elements() {
    return (List<Node>) field("vec");
  }

  /** The name of a declaration, or of what a path refers to. The front end has made it unique. */
  String name() {
    return has("path") ? get("path").text("name") : text("name");
  }

  /** The name for the control plane, which holds the instances that it was inlined from. */
  String publicName() {
    for (Node annotation : all("annotations")) {
      if (annotation.name().equals("name")) {
        return annotation.get("body").all("value").get(0).text("value").replaceFirst("^\\.", "");
      }
    }
    return name();
  }

  /** The file and the line that it came from. */
  String place() {
    Node source = get("Source_Info");
    return Path.of(source.text("filename")).getFileName() + ":" + source.number("line");
  }

  /** Visits this node and the code below it, which leaves out types and annotations. */
  void walk(Consumer<Node> visitor) {
    visitor.accept(this);
    fields.forEach(
        (name, value) -> {
          if (!List.of("type", "annotations", "declarations").contains(name)) {
            for (Object child : value instanceof List<?> list ? list : new ArrayList<>()) {
              if (child instanceof Node node) {
                node.walk(visitor);
              }
            }
            if (value instanceof Node node) {
              node.walk(visitor);
            }
          }
        });
  }

  UnsupportedOperationException unknown() {
    return new UnsupportedOperationException(
        "the interpreter does not know this "
            + kind()
            + (has("Source_Info") ? " at " + place() : ""));
  }

  private Object field(String name) {
    Object value = fields.get(name);
    if (value == null) {
      throw new IllegalStateException(fields.get("Node_Type") + " has no " + name);
    }
    return value;
  }
}
