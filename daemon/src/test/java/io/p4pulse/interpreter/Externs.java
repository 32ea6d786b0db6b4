package io.p4pulse.interpreter;

import io.p4pulse.target.tofino.Chip;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Builds the tables and externs that the controls declare, and keeps them under their control-plane
 * names.
 */
final class Externs {
  final Map<String, MatchTable> tables = new HashMap<>();
  final Map<String, Memory> memories = new TreeMap<>();
  final Map<String, Bits> parameters = new HashMap<>();
  final Map<String, Chip.Listener> digests = new TreeMap<>();

  private final Pass pass;
  private final Map<String, Memory> registers = new HashMap<>();
  private final Map<String, Hashes.Polynomial> polynomials = new HashMap<>();

  Externs(Pass pass) {
    this.pass = pass;
  }

  void declare(Machine machine, Node local) {
    switch (local.kind()) {
      case "P4Action" -> machine.actions.put(local.name(), local);
      case "P4Table" -> {
        MatchTable table = new MatchTable(machine, local);
        tables.put(local.publicName(), table);
        machine.externs.put(local.name(), table);
      }
      case "Declaration_Instance" -> instantiate(machine, local);
      case "Declaration_Variable" -> {}
      default -> throw local.unknown();
    }
  }

  private void instantiate(Machine machine, Node instance) {
    String name = instance.publicName();
    Node type = instance.get("type");
    List<Node> given = Machine.argumentsOf(instance);
    switch ((type.is("Type_Specialized") ? type.get("baseType") : type).name()) {
      case "Register" -> registers.put(instance.name(), register(machine, instance, given));
      case "RegisterAction" -> {
        Memory register = registers.get(given.get(0).name());
        machine.externs.put(instance.name(), new StatefulAlu(machine, pass, register, instance));
      }
      case "RegisterParam" -> {
        parameters.put(name, machine.bits(given.get(0)));
        define(machine, instance, "read", none -> parameters.get(name));
      }
      case "Counter" -> counter(machine, instance, given);
      case "CRCPolynomial" ->
          polynomials.put(instance.name(), polynomial(machine, instance, given));
      case "Hash" -> hash(machine, instance, given);
      case "Checksum" ->
          define(machine, instance, "update", data -> Hashes.checksum(Bits.join(data)));
      case "Digest" -> digest(machine, instance);
      default -> throw instance.unknown();
    }
  }

  private Memory register(Machine machine, Node instance, List<Node> given) {
    Node type = instance.get("type").all("arguments").get(0);
    Value initial = machine.program.valueOf(type, width -> BigInteger.ZERO);
    if (given.size() > 1 && initial instanceof Struct struct) {
      struct.fill((Struct) machine.value(given.get(1)));
    } else if (given.size() > 1) {
      initial = machine.value(given.get(1));
    }
    int size = machine.bits(given.get(0)).asInt();
    Memory register = new Memory(instance.publicName(), size, Chip.MOST_PIPES, initial);
    memories.put(register.name(), register);
    return register;
  }

  // The driver adds up the pipes, so one array serves them all.
  private void counter(Machine machine, Node instance, List<Node> given) {
    if (!given.get(1).text("member").equals("PACKETS")) {
      throw instance.unknown();
    }
    int size = machine.bits(given.get(0)).asInt();
    Memory counter = new Memory(instance.publicName(), size, 1, Bits.of(0, Long.SIZE));
    memories.put(counter.name(), counter);
    define(
        machine,
        instance,
        "count",
        index -> {
          int cell = index.get(0).asInt();
          pass.access(counter);
          counter.setFirstMember(0, cell, ((Bits) counter.get(0, cell)).asInt() + 1L);
          return null;
        });
  }

  private static Hashes.Polynomial polynomial(Machine machine, Node instance, List<Node> given) {
    List<Bits> values = given.stream().map(machine::bits).toList();
    boolean takesTopBitsOrRepeats = values.get(2).isTrue() || values.get(3).isTrue();
    if (values.get(0).width() != Integer.SIZE || takesTopBitsOrRepeats) {
      throw instance.unknown();
    }
    return new Hashes.Polynomial(
        values.get(0).unsigned().intValue(),
        values.get(1).isTrue(),
        values.get(4).unsigned().intValue(),
        values.get(5).unsigned().intValue());
  }

  // A result that is narrower than the hash takes its low bits.
  private void hash(Machine machine, Node instance, List<Node> given) {
    Node result = instance.get("type").all("arguments").get(0);
    Function<Bits, BigInteger> hash =
        switch (given.get(0).text("member")) {
          case "IDENTITY" -> Bits::unsigned;
          case "CUSTOM" -> polynomials.get(given.get(1).name())::of;
          default -> throw instance.unknown();
        };
    define(
        machine,
        instance,
        "get",
        data -> machine.program.numberOf(result, hash.apply(Bits.join(data))));
  }

  private void digest(Machine machine, Node instance) {
    String name = instance.publicName();
    digests.put(name, (pipe, members) -> {});
    define(
        machine,
        instance,
        "pack",
        members -> {
          digests.get(name).onDigest(pass.pipe(), members.stream().map(Bits::unsigned).toList());
          return null;
        });
  }

  /** An instance with one method, which takes the numbers of all its arguments. */
  private static void define(
      Machine machine, Node instance, String only, Function<List<Bits>, Value> body) {
    machine.externs.put(
        instance.name(),
        (method, arguments) -> {
          if (!method.equals(only)) {
            throw instance.unknown();
          }
          return body.apply(
              arguments.stream().flatMap(each -> machine.value(each).flat().stream()).toList());
        });
  }
}
