package io.p4pulse.interpreter;

import com.google.common.primitives.Bytes;
import io.p4pulse.target.tofino.Chip;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** Tofino 1's ingress: what the chip does before, between and after the program's three blocks. */
final class Ingress {
  static final int GENERATOR_PORT = 68;

  private static final int GENERATOR_HEADER_BYTES = 6;
  private static final int PORT_METADATA_BYTES = 8;

  final Externs externs;
  final Coverage coverage;

  private final Pass pass = new Pass();
  private final Program program;
  private final List<Node> blocks;
  private final List<Machine> machines = new ArrayList<>();
  private final Parser parser;
  private final ByteArrayOutputStream emitted = new ByteArrayOutputStream();
  // No block has two parameters of one type, so the type says which is meant.
  private final Map<String, Struct> shared = new HashMap<>();

  Ingress(Program program) {
    this.program = program;
    blocks = program.ingress();
    externs = new Externs(pass);
    coverage = new Coverage(blocks);
    for (Node block : blocks) {
      Machine machine = new Machine(program, coverage, pass);
      localsOf(block).forEach(local -> externs.declare(machine, local));
      machines.add(machine);
    }
    parser = new Parser(machines.get(0), blocks.get(0));
  }

  void process(byte[] frame, int port, long nanos, BiConsumer<Integer, byte[]> egress) {
    pass.start(port >> Chip.PORT_BITS);
    shared.clear();
    emitted.reset();
    enter(0);
    int error = parser.parse(Bytes.concat(preamble(port, nanos), frame));

    Machine control = enter(1);
    Struct parsed = shared.get("ingress_intrinsic_metadata_from_parser_t");
    parsed.set("global_tstamp", nanos);
    parsed.set("parser_err", error);
    Struct forDeparser = shared.get("ingress_intrinsic_metadata_for_deparser_t");
    forDeparser.set("drop_ctl", 0);
    forDeparser.set("digest_type", 0);
    control.run(blocks.get(1).get("body"));

    enter(2).run(blocks.get(2).get("body"));
    boolean isDropped = forDeparser.bits("drop_ctl").unsigned().testBit(0);
    if (!isDropped && pass.written.contains("ucast_egress_port")) {
      Struct forManager = shared.get("ingress_intrinsic_metadata_for_tm_t");
      if (!pass.written.contains("bypass_egress") || !forManager.bits("bypass_egress").isTrue()) {
        throw new UnsupportedOperationException("the interpreter has no egress");
      }
      egress.accept(
          forManager.bits("ucast_egress_port").asInt(),
          Bytes.concat(emitted.toByteArray(), parser.payload()));
    }
  }

  private static byte[] preamble(int port, long nanos) {
    boolean isGenerated = port % (1 << Chip.PORT_BITS) == GENERATOR_PORT;
    return Bytes.concat(
        Bits.join(List.of(Bits.of(port, 16), Bits.of(nanos, 48))).bytes(),
        new byte[PORT_METADATA_BYTES + (isGenerated ? GENERATOR_HEADER_BYTES : 0)]);
  }

  private Machine enter(int index) {
    Machine machine = machines.get(index);
    Node block = blocks.get(index);
    for (Node parameter : block.get("type").get("applyParams").all("parameters")) {
      Node type = parameter.get("type");
      switch (type.name()) {
        case "packet_in" -> machine.externs.put(parameter.name(), parser);
        case "packet_out" ->
            machine.externs.put(
                parameter.name(), (method, arguments) -> emit(machine.value(arguments.get(0))));
        default ->
            machine.variables.put(
                parameter.name(),
                shared.computeIfAbsent(
                    type.name(), name -> (Struct) program.valueOf(type, pass::junk)));
      }
    }
    localsOf(block).stream()
        .filter(local -> local.is("Declaration_Variable"))
        .forEach(machine::declare);
    return machine;
  }

  private Value emit(Value headers) {
    Struct struct = (Struct) headers;
    if (!struct.isHeader) {
      struct.fields.values().forEach(this::emit);
    } else if (struct.isValid) {
      emitted.writeBytes(Bits.join(struct.flat()).bytes());
    }
    return null;
  }

  private static List<Node> localsOf(Node block) {
    return block.all(block.is("P4Parser") ? "parserLocals" : "controlLocals");
  }
}
