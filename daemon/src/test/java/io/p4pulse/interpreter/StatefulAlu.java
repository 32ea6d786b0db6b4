package io.p4pulse.interpreter;

import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A RegisterAction. It compares as the chip does, which is not always as P4 says: the compiler
 * moves every term to one side, and the ALU adds them up in 35 bits. See {@code stateful_alu.cpp}
 * in p4c, and {@code run_cmp} in the chip model's {@code mau-stateful-alu.cpp}.
 */
final class StatefulAlu implements Extern {
  private final Machine machine;
  private final Pass pass;
  private final Memory register;
  private final Node instance;
  private final Node apply;
  // p4test moves the sides of a comparison into temporaries if one is a call. The Tofino compiler's
  // front end leaves them in place.
  private final Map<String, Node> temporaries = new HashMap<>();

  StatefulAlu(Machine machine, Pass pass, Memory register, Node instance) {
    this.machine = machine;
    this.pass = pass;
    this.register = register;
    this.instance = instance;
    apply = instance.get("initializer").all("components").get(0);
    apply.walk(
        node -> {
          if (node.is("Declaration_Variable")) {
            temporaries.put(node.name(), node);
          } else if (node.is("AssignmentStatement") && isTemporary(node.get("left"))) {
            temporaries.put(node.get("left").name(), node.get("right"));
          }
        });
  }

  @Override
  public Value call(String method, List<Node> arguments) {
    if (!method.equals("execute")) {
      throw instance.unknown();
    }
    int cell = machine.bits(arguments.get(0)).asInt();
    pass.access(register);
    machine.coverage.reach(instance, true);
    List<Node> parameters = apply.get("type").get("parameters").all("parameters");
    String stored = parameters.get(0).name();
    machine.variables.put(stored, register.get(pass.pipe(), cell));
    parameters.stream().skip(1).forEach(machine::declare);
    machine.run(apply.get("body"), this::sign);
    register.set(pass.pipe(), cell, machine.variables.get(stored));
    return parameters.size() > 1 ? machine.variables.get(parameters.get(1).name()) : null;
  }

  private int sign(Node relation) {
    Node left = inPlace(relation.get("left"));
    Node right = inPlace(relation.get("right"));
    Bits type = machine.bits(left);
    boolean isSigned = type.isSigned() && !relation.is("Equ") && !relation.is("Neq");
    BigInteger total = sum(left, isSigned).subtract(sum(right, isSigned));
    if (!isSigned || !(isSum(left) || isSum(right))) {
      return total.signum();
    }
    // The ".uus" instructions look at the low bits alone. A RegisterParam cannot be negated, so the
    // compiler negates all other terms in its place.
    return right.is("MethodCallExpression")
        ? -type.with(total.negate()).number().signum()
        : type.with(total).number().signum();
  }

  // A constant keeps its sign in every instruction.
  private BigInteger sum(Node terms, boolean isSigned) {
    if (isSum(terms)) {
      BigInteger last = sum(terms.get("right"), isSigned);
      return sum(terms.get("left"), isSigned).add(terms.is("Sub") ? last.negate() : last);
    }
    Bits term = machine.bits(terms);
    return isSigned || terms.is("Constant") ? term.number() : term.unsigned();
  }

  private Node inPlace(Node side) {
    return isTemporary(side) ? inPlace(temporaries.get(side.name())) : side;
  }

  private boolean isTemporary(Node expression) {
    return expression.is("PathExpression") && temporaries.containsKey(expression.name());
  }

  private static boolean isSum(Node expression) {
    return expression.is("Add") || expression.is("Sub");
  }
}
