package io.p4pulse.target.p4runtime;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.p4info.ActionRef;
import io.p4pulse.proto.p4info.MatchField;
import io.p4pulse.proto.p4info.Table;
import io.p4pulse.proto.p4runtime.Action;
import io.p4pulse.proto.p4runtime.FieldMatch;
import io.p4pulse.proto.p4runtime.TableAction;
import io.p4pulse.proto.p4runtime.TableEntry;
import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Translates between the rules of one table and P4Runtime's entries. */
public final class RuleCodec {
  // Ranges never overlap, so all of them can have the same priority.
  private static final int RANGE_PRIORITY = 1;

  private final P4InfoIndex index;
  private final Table table;
  private @Nullable Rule lastDecoded;

  public RuleCodec(P4InfoIndex index, Table table) {
    this.index = index;
    this.table = table;
  }

  public Table table() {
    return table;
  }

  public boolean isKeyless() {
    return table.getMatchFieldsCount() == 0;
  }

  /**
   * The entry with which a read returns every rule. Writing this entry to a table without a key
   * restores the default action.
   */
  public TableEntry wildcard() {
    return TableEntry.newBuilder()
        .setTableId(table.getPreamble().getId())
        .setIsDefaultAction(isKeyless())
        .build();
  }

  public TableEntry encode(Rule rule) throws ProgramMismatchException {
    if (rule.key().size() != table.getMatchFieldsCount()) {
      throw mismatch("has " + table.getMatchFieldsCount() + " key fields");
    }
    TableEntry.Builder entry = wildcard().toBuilder();
    for (int i = 0; i < rule.key().size(); i++) {
      encodeMatch(table.getMatchFields(i), rule.key().get(i), entry);
    }
    var declared = index.action(table, rule.action());
    if (declared.getParamsCount() != rule.parameters().size()) {
      throw mismatch("takes " + declared.getParamsCount() + " parameters in " + rule.action());
    }
    Action.Builder action = Action.newBuilder().setActionId(declared.getPreamble().getId());
    for (var parameter : declared.getParamsList()) {
      Long value = rule.parameters().get(parameter.getName());
      if (value == null) {
        throw mismatch("takes the unknown parameter " + parameter.getName());
      }
      action
          .addParamsBuilder()
          .setParamId(parameter.getId())
          .setValue(bytes(BigInteger.valueOf(value), parameter.getBitwidth(), parameter.getName()));
    }
    return entry.setAction(TableAction.newBuilder().setAction(action)).build();
  }

  /**
   * Whether an entry is the default action that the program itself declares, which does not count
   * as a rule.
   */
  public boolean isInitialDefault(TableEntry entry) {
    int action = entry.getAction().getAction().getActionId();
    return entry.getIsDefaultAction()
        && (action == 0
            || table.getActionRefsList().stream()
                .anyMatch(
                    ref ->
                        ref.getId() == action && ref.getScope() == ActionRef.Scope.DEFAULT_ONLY));
  }

  public Rule decode(TableEntry entry) throws ProgramMismatchException {
    Action action = entry.getAction().getAction();
    var declared = index.action(table, action.getActionId());
    Map<String, Long> parameters = new HashMap<>();
    for (var parameter : declared.getParamsList()) {
      ByteString value =
          action.getParamsList().stream()
              .filter(given -> given.getParamId() == parameter.getId())
              .findFirst()
              .orElseThrow(() -> mismatch("needs the parameter " + parameter.getName()))
              .getValue();
      parameters.put(
          parameter.getName(),
          number(value, parameter.getBitwidth(), parameter.getName()).longValue());
    }
    String name = P4InfoIndex.shortName(declared.getPreamble());
    // The rules of a long list of prefixes have equal actions and parameters. They share those
    // objects to save memory.
    Rule last = lastDecoded;
    lastDecoded =
        last != null && last.action().equals(name) && last.parameters().equals(parameters)
            ? new Rule(decodeKey(entry), last.action(), last.parameters())
            : new Rule(decodeKey(entry), name, parameters);
    return lastDecoded;
  }

  public List<Match> decodeKey(TableEntry entry) throws ProgramMismatchException {
    List<Match> key = new ArrayList<>();
    for (MatchField field : table.getMatchFieldsList()) {
      FieldMatch given =
          entry.getMatchList().stream()
              .filter(match -> match.getFieldId() == field.getId())
              .findFirst()
              .orElse(FieldMatch.getDefaultInstance());
      key.add(decodeMatch(field, given));
    }
    return key;
  }

  // P4Runtime requires a match that accepts every value to be omitted.
  private void encodeMatch(MatchField field, Match match, TableEntry.Builder entry)
      throws ProgramMismatchException {
    MatchField.MatchType type = field.getMatchType();
    int bits = field.getBitwidth();
    String name = field.getName();
    FieldMatch.Builder out = FieldMatch.newBuilder().setFieldId(field.getId());
    if (type == MatchField.MatchType.EXACT && match instanceof Match.Exact exact) {
      out.getExactBuilder().setValue(bytes(exact.value(), bits, name));
      entry.addMatch(out);
    } else if (type == MatchField.MatchType.LPM && match instanceof Match.Prefix prefix) {
      if (prefix.length() > 0) {
        out.getLpmBuilder()
            .setValue(bytes(prefix.value(), bits, name))
            .setPrefixLen(prefix.length());
        entry.addMatch(out);
      }
    } else if (type == MatchField.MatchType.RANGE && match instanceof Match.Range range) {
      entry.setPriority(RANGE_PRIORITY);
      if (!range.equals(fullRange(bits))) {
        out.getRangeBuilder()
            .setLow(bytes(range.low(), bits, name))
            .setHigh(bytes(range.high(), bits, name));
        entry.addMatch(out);
      }
    } else {
      throw mismatch("matches " + name + " as " + type);
    }
  }

  private Match decodeMatch(MatchField field, FieldMatch given) throws ProgramMismatchException {
    MatchField.MatchType type = field.getMatchType();
    int bits = field.getBitwidth();
    String name = field.getName();
    boolean omitted = given.getFieldId() == 0;
    if (type == MatchField.MatchType.EXACT && given.hasExact()) {
      return new Match.Exact(number(given.getExact().getValue(), bits, name));
    }
    if (type == MatchField.MatchType.LPM && (omitted || given.hasLpm())) {
      BigInteger value = number(given.getLpm().getValue(), bits, name);
      int length = given.getLpm().getPrefixLen();
      if (length < (omitted ? 0 : 1)
          || length > bits
          || value.and(ByteStrings.allOnes(bits - length)).signum() != 0) {
        throw mismatch("has an entry with an invalid prefix for " + name);
      }
      return new Match.Prefix(value, length);
    }
    if (type == MatchField.MatchType.RANGE && omitted) {
      return fullRange(bits);
    }
    if (type == MatchField.MatchType.RANGE && given.hasRange()) {
      BigInteger low = number(given.getRange().getLow(), bits, name);
      BigInteger high = number(given.getRange().getHigh(), bits, name);
      if (low.compareTo(high) > 0) {
        throw mismatch("has an entry with an empty range for " + name);
      }
      return new Match.Range(low, high);
    }
    throw mismatch("matches " + name + " as " + type);
  }

  private static Match fullRange(int bits) {
    return new Match.Range(BigInteger.ZERO, ByteStrings.allOnes(bits));
  }

  private ByteString bytes(BigInteger value, int bits, String name)
      throws ProgramMismatchException {
    return ByteStrings.encode(fitting(value, bits, name));
  }

  private BigInteger number(ByteString bytes, int bits, String name)
      throws ProgramMismatchException {
    return fitting(ByteStrings.decode(bytes), bits, name);
  }

  private BigInteger fitting(BigInteger value, int bits, String name)
      throws ProgramMismatchException {
    if (value.signum() < 0 || value.bitLength() > bits) {
      throw mismatch("has " + bits + " bits for " + name + ", too few for " + value);
    }
    return value;
  }

  private ProgramMismatchException mismatch(String detail) {
    return new ProgramMismatchException("table " + table.getPreamble().getName() + " " + detail);
  }
}
