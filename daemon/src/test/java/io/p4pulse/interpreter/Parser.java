package io.p4pulse.interpreter;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A parser's states, and its packet_in. A packet with an error goes on to the controls. */
final class Parser implements Extern {
  private static final int NO_MATCH = 1;
  private static final int PARTIAL_HEADER = 2;

  private final Machine machine;
  private final Map<String, Node> states = new HashMap<>();
  private byte[] packet = {};
  private int position;
  private int error;

  Parser(Machine machine, Node parser) {
    this.machine = machine;
    parser.all("states").forEach(state -> states.put(state.name(), state));
  }

  /** Returns parser_err. */
  int parse(byte[] bytes) {
    packet = bytes;
    position = 0;
    error = 0;
    String state = "start";
    while (error == 0 && !state.equals("accept")) {
      state = run(states.get(state));
    }
    return error;
  }

  /** The bytes that no header has consumed. */
  byte[] payload() {
    return Arrays.copyOfRange(packet, position, packet.length);
  }

  @Override
  public Value call(String method, List<Node> arguments) {
    Value argument = machine.value(arguments.get(0));
    switch (method) {
      case "advance" -> take(((Bits) argument).asInt());
      case "extract" -> extract((Struct) argument);
      default -> throw new UnsupportedOperationException("packet_in." + method);
    }
    return null;
  }

  /** Reads a value of this type as an extract would, but consumes no bytes. */
  Bits lookahead(Bits type) {
    int start = position;
    BigInteger bits = take(type.width());
    position = start;
    return type.with(bits);
  }

  private String run(Node state) {
    for (Node statement : state.all("components")) {
      machine.run(statement);
      if (error != 0) {
        return "reject";
      }
    }
    Node transition = state.get("selectExpression");
    if (transition.is("PathExpression")) {
      return transition.name();
    }
    List<Bits> key = machine.value(transition.get("select")).flat();
    if (error != 0) {
      return "reject";
    }
    for (Node choice : transition.all("selectCases")) {
      if (machine.matches(choice.get("keyset"), key)) {
        machine.coverage.reach(choice, true);
        return choice.get("state").name();
      }
    }
    error = NO_MATCH;
    return "reject";
  }

  private void extract(Struct header) {
    int left = Bits.join(header.flat()).width();
    BigInteger taken = take(left);
    if (error != 0) {
      return;
    }
    for (Map.Entry<String, Value> field : header.fields.entrySet()) {
      Bits old = (Bits) field.getValue();
      left -= old.width();
      field.setValue(old.with(taken.shiftRight(left)));
    }
    header.isValid = true;
  }

  private BigInteger take(int bits) {
    int length = bits / Byte.SIZE;
    if (position + length > packet.length) {
      error = PARTIAL_HEADER;
      return BigInteger.ZERO;
    }
    position += length;
    return new BigInteger(1, packet, position - length, length);
  }
}
