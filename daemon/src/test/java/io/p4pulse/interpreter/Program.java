package io.p4pulse.interpreter;

import static java.util.Objects.requireNonNull;

import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

/** A program's types, and the blocks of its one pipeline. */
final class Program {
  private final Map<String, Node> declarations = new HashMap<>();

  Program(Node root) {
    for (Node declaration : root.all("objects")) {
      if (declaration.has("name")) {
        declarations.put(declaration.name(), declaration);
      }
    }
  }

  /** The ingress parser, control and deparser. */
  List<Node> ingress() {
    Node pipeline = declared(declared("main").all("arguments").get(0).get("expression"));
    return pipeline.all("arguments").stream()
        .limit(3)
        .map(argument -> declared(argument.get("expression").get("constructedType")))
        .toList();
  }

  /** A value of a type, each of whose numbers is chosen by its width. Headers are invalid. */
  Value valueOf(Node type, IntFunction<BigInteger> content) {
    return switch (type.kind()) {
      case "Type_Name" -> valueOf(declared(type), content);
      case "Type_Typedef" -> valueOf(type.get("type"), content);
      case "Type_Boolean" -> new Bits(content.apply(1), 1, false);
      case "Type_Bits" -> {
        int width = type.number("size").intValue();
        yield new Bits(content.apply(width), width, type.text("isSigned").equals("true"));
      }
      case "Type_Struct", "Type_Header" -> {
        Struct struct = new Struct(type.is("Type_Header"));
        for (Node field : type.all("fields")) {
          struct.fields.put(field.name(), valueOf(field.get("type"), content));
        }
        yield struct;
      }
      default -> throw type.unknown();
    };
  }

  Bits numberOf(Node type, BigInteger number) {
    return (Bits) valueOf(type, width -> number);
  }

  private Node declared(Node reference) {
    return declared(reference.name());
  }

  private Node declared(String name) {
    return requireNonNull(declarations.get(name), name);
  }
}
