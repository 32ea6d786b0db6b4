package io.p4pulse.interpreter;

import static java.util.Objects.requireNonNull;

import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.IntPredicate;

/** Executes the statements and expressions of one parser or control. */
final class Machine {
  /** Returns the sign of the left side of a comparison minus the right side. */
  interface Comparison {
    int sign(Node relation);
  }

  final Program program;
  final Coverage coverage;
  final Map<String, Value> variables = new HashMap<>();
  final Map<String, Extern> externs = new HashMap<>();
  final Map<String, Node> actions = new HashMap<>();

  private final Pass pass;
  private final Map<Node, Bits> constants = new HashMap<>();
  private Comparison comparison =
      relation ->
          bits(relation.get("left")).number().compareTo(bits(relation.get("right")).number());

  Machine(Program program, Coverage coverage, Pass pass) {
    this.program = program;
    this.coverage = coverage;
    this.pass = pass;
  }

  void run(Node statement) {
    switch (statement.kind()) {
      case "BlockStatement" -> statement.all("components").forEach(this::run);
      case "AssignmentStatement" -> assign(statement.get("left"), value(statement.get("right")));
      case "MethodCallStatement" -> call(statement.get("methodCall"));
      case "Declaration_Variable" -> declare(statement);
      case "IfStatement" -> {
        boolean holds = bits(statement.get("condition")).isTrue();
        String branch = holds ? "ifTrue" : "ifFalse";
        coverage.reach(statement, holds);
        if (statement.has(branch)) {
          run(statement.get(branch));
        }
      }
      case "EmptyStatement" -> {}
      default -> throw statement.unknown();
    }
  }

  /** Runs a statement on a unit that compares in its own way. */
  void run(Node statement, Comparison own) {
    Comparison usual = comparison;
    comparison = own;
    run(statement);
    comparison = usual;
  }

  void declare(Node variable) {
    variables.put(
        variable.name(),
        variable.has("initializer")
            ? value(variable.get("initializer")).copy()
            : program.valueOf(variable.get("type"), pass::junk));
  }

  void invoke(Node action, List<BigInteger> arguments) {
    coverage.reach(action, true);
    List<Node> parameters = action.get("parameters").all("parameters");
    for (int i = 0; i < parameters.size(); i++) {
      Node parameter = parameters.get(i);
      Bits argument = program.numberOf(parameter.get("type"), arguments.get(i));
      if (!argument.unsigned().equals(arguments.get(i))) {
        throw new IllegalArgumentException(
            arguments.get(i) + " is too wide for " + parameter.name());
      }
      variables.put(parameter.name(), argument);
    }
    run(action.get("body"));
  }

  Bits bits(Node expression) {
    return (Bits) value(expression);
  }

  Value value(Node expression) {
    return switch (expression.kind()) {
      case "Constant" -> constants.computeIfAbsent(expression, this::constant);
      case "BoolLiteral" -> Bits.of(expression.text("value").equals("true"));
      case "PathExpression" -> requireNonNull(variables.get(expression.name()), expression.name());
      case "Member" -> ((Struct) value(expression.get("expr"))).get(expression.text("member"));
      case "Slice" ->
          bits(expression.get("e0")).slice(end(expression, "e1"), end(expression, "e2"));
      case "Cast" ->
          program.numberOf(expression.get("destType"), bits(expression.get("expr")).number());
      case "StructExpression", "ListExpression" -> list(expression);
      case "MethodCallExpression" -> call(expression);
      case "Add" -> binary(expression, BigInteger::add);
      case "Sub" -> binary(expression, BigInteger::subtract);
      case "BAnd" -> binary(expression, BigInteger::and);
      case "BOr" -> binary(expression, BigInteger::or);
      case "BXor" -> binary(expression, BigInteger::xor);
      case "Cmpl", "LNot" -> {
        Bits operand = bits(expression.get("expr"));
        yield operand.with(operand.unsigned().not());
      }
      case "LAnd" -> Bits.of(holds(expression, "left") && holds(expression, "right"));
      case "LOr" -> Bits.of(holds(expression, "left") || holds(expression, "right"));
      case "Equ" -> compare(expression, sign -> sign == 0);
      case "Neq" -> compare(expression, sign -> sign != 0);
      case "Lss" -> compare(expression, sign -> sign < 0);
      case "Leq" -> compare(expression, sign -> sign <= 0);
      case "Grt" -> compare(expression, sign -> sign > 0);
      case "Geq" -> compare(expression, sign -> sign >= 0);
      default -> throw expression.unknown();
    };
  }

  /** Whether a value is in the set of a table's entry or of a parser's case. */
  boolean matches(Node set, Bits key) {
    BigInteger number = key.unsigned();
    return switch (set.kind()) {
      case "DefaultExpression" -> true;
      case "Mask" ->
          number.xor(operand(set, "left")).and(operand(set, "right")).equals(BigInteger.ZERO);
      case "Range" ->
          number.compareTo(operand(set, "left")) >= 0
              && number.compareTo(operand(set, "right")) <= 0;
      default -> bits(set).unsigned().equals(number);
    };
  }

  boolean matches(Node sets, List<Bits> key) {
    List<Node> each = sets.is("ListExpression") ? sets.all("components") : List.of(sets);
    for (int i = 0; i < each.size(); i++) {
      if (!matches(each.get(i), key.get(i))) {
        return false;
      }
    }
    return true;
  }

  static List<Node> argumentsOf(Node call) {
    return call.all("arguments").stream().map(argument -> argument.get("expression")).toList();
  }

  private void assign(Node target, Value value) {
    if (value instanceof Struct struct) {
      ((Struct) value(target)).fill(struct);
      return;
    }
    switch (target.kind()) {
      case "PathExpression" -> variables.put(target.name(), value);
      case "Member" -> {
        ((Struct) value(target.get("expr"))).fields.put(target.text("member"), value);
        pass.written.add(target.text("member"));
      }
      case "Slice" -> {
        Bits whole = bits(target.get("e0"));
        Bits part = (Bits) value;
        int low = end(target, "e2");
        BigInteger rest = whole.unsigned().andNot(Bits.ones(part.width()).shiftLeft(low));
        assign(target.get("e0"), whole.with(rest.or(part.unsigned().shiftLeft(low))));
      }
      default -> throw target.unknown();
    }
  }

  private Value call(Node call) {
    Node method = call.get("method");
    List<Node> arguments = argumentsOf(call);
    if (method.is("Member")) {
      Node owner = method.get("expr");
      if (method.text("member").equals("lookahead")) {
        Bits type = program.numberOf(call.all("typeArguments").get(0), BigInteger.ZERO);
        return ((Parser) externs.get(owner.name())).lookahead(type);
      }
      return method.text("member").equals("isValid")
          ? Bits.of(((Struct) value(owner)).isValid)
          : requireNonNull(externs.get(owner.name()), owner.name())
              .call(method.text("member"), arguments);
    }
    List<Bits> values = arguments.stream().map(this::bits).toList();
    if (actions.containsKey(method.name())) {
      invoke(actions.get(method.name()), values.stream().map(Bits::unsigned).toList());
      return null;
    }
    if (method.name().equals("max")) {
      return values.get(0).with(values.get(0).number().max(values.get(1).number()));
    }
    throw call.unknown();
  }

  // A constant of no stated width only ever serves as a bound, a size or a mask.
  private Bits constant(Node constant) {
    BigInteger number = constant.number("value");
    return constant.get("type").is("Type_InfInt")
        ? new Bits(number, number.bitLength() + 1, true)
        : program.numberOf(constant.get("type"), number);
  }

  private Struct list(Node list) {
    Struct struct = new Struct(false);
    for (Node part : list.all("components")) {
      Node expression = part.is("NamedExpression") ? part.get("expression") : part;
      struct.fields.put(String.valueOf(struct.fields.size()), value(expression));
    }
    return struct;
  }

  private Bits binary(Node operation, BinaryOperator<BigInteger> operator) {
    Bits left = bits(operation.get("left"));
    return left.with(operator.apply(left.unsigned(), operand(operation, "right")));
  }

  private Bits compare(Node relation, IntPredicate test) {
    return Bits.of(test.test(comparison.sign(relation)));
  }

  private boolean holds(Node operation, String side) {
    return bits(operation.get(side)).isTrue();
  }

  private BigInteger operand(Node operation, String side) {
    return bits(operation.get(side)).unsigned();
  }

  private static int end(Node slice, String which) {
    return slice.get(which).number("value").intValue();
  }
}
