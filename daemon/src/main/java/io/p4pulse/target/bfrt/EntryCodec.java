package io.p4pulse.target.bfrt;

import static java.util.Objects.requireNonNull;

import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.KeyField;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/**
 * Converts between rules and the BfRt entries of one table. A range is encoded as a ternary value
 * and mask.
 */
final class EntryCodec {
  private static final String PRIORITY = "$MATCH_PRIORITY";
  // The agent's rules never overlap, so all of them can have the same priority.
  private static final BigInteger OWN_PRIORITY = BigInteger.ONE;

  private final Schema.Table table;

  EntryCodec(Schema.Table table) {
    this.table = table;
  }

  boolean isKeyless() {
    return table.key().isEmpty();
  }

  /** Throws if the rules exceed the table's capacity, or if a value is too wide for its field. */
  void check(Collection<Rule> rules) throws SwitchException {
    if (!isKeyless() && rules.size() > table.size()) {
      throw new ProgramMismatchException(
          "table " + table.name() + " can hold " + table.size() + " rules, not " + rules.size());
    }
    for (Rule rule : rules) {
      encode(rule);
    }
  }

  /** Encodes the value of a RegisterParam, which BfRt presents as a table. */
  TableEntry encodeParameter(long value) throws SwitchException {
    TableEntry.Builder entry = Fields.whole(table).setIsDefaultEntry(true);
    entry.getDataBuilder().addFields(Fields.number(table.data().get(0), value));
    return entry.build();
  }

  TableEntry encode(Rule rule) throws SwitchException {
    TableEntry.Builder entry = Fields.whole(table).setIsDefaultEntry(isKeyless());
    Iterator<Match> matches = rule.key().iterator();
    for (Schema.Field field : table.key()) {
      Match match = field.name().equals(PRIORITY) ? new Match.Exact(OWN_PRIORITY) : matches.next();
      entry.getKeyBuilder().addFields(encode(field, match));
    }
    Schema.Action action = table.action(rule.action()).orElseThrow();
    entry.getDataBuilder().setActionId(action.id());
    for (Schema.Field parameter : action.parameters()) {
      long value = requireNonNull(rule.parameters().get(parameter.name()), parameter.name());
      entry.getDataBuilder().addFields(Fields.number(parameter, value));
    }
    return entry.build();
  }

  /**
   * Decodes an entry. An entry that the agent would not have written becomes a rule that equals
   * none of the agent's rules.
   */
  Rule decode(TableEntry entry) {
    Map<Integer, KeyField> given = new HashMap<>();
    entry.getKey().getFieldsList().forEach(field -> given.put(field.getFieldId(), field));
    List<Match> key = new ArrayList<>();
    for (Schema.Field field : table.key()) {
      Match match = decode(field, given.getOrDefault(field.id(), KeyField.getDefaultInstance()));
      if (!field.name().equals(PRIORITY) || !match.equals(new Match.Exact(OWN_PRIORITY))) {
        key.add(match);
      }
    }
    for (Schema.Action action : table.actions()) {
      if (action.id() == entry.getData().getActionId()) {
        return new Rule(key, action.name(), parameters(action, entry.getData()));
      }
    }
    return new Rule(key, "", Map.of());
  }

  private static Map<String, Long> parameters(Schema.Action action, TableData data) {
    Map<String, Long> parameters = new HashMap<>();
    for (Schema.Field parameter : action.parameters()) {
      for (DataField field : data.getFieldsList()) {
        if (field.getFieldId() == parameter.id()) {
          parameters.put(parameter.name(), Fields.decodeLong(field.getStream()));
        }
      }
    }
    return parameters;
  }

  private static KeyField encode(Schema.Field field, Match match) throws SwitchException {
    KeyField.Builder encoded = KeyField.newBuilder().setFieldId(field.id());
    if (match instanceof Match.Prefix prefix) {
      encoded
          .getLpmBuilder()
          .setValue(Fields.encode(field, prefix.value()))
          .setPrefixLen(prefix.length());
    } else if (match instanceof Match.Range range) {
      BigInteger free = range.high().subtract(range.low());
      if (free.bitCount() != free.bitLength() || range.low().and(free).signum() != 0) {
        throw new ProgramMismatchException(
            range + " cannot be written as a value and a mask for " + field);
      }
      encoded
          .getTernaryBuilder()
          .setValue(Fields.encode(field, range.low()))
          .setMask(Fields.encode(field, ones(field).xor(free)));
    } else {
      return Fields.exact(field, ((Match.Exact) match).value());
    }
    return encoded.build();
  }

  private static Match decode(Schema.Field field, KeyField given) {
    if (given.hasLpm()) {
      return new Match.Prefix(
          Fields.decode(given.getLpm().getValue()), given.getLpm().getPrefixLen());
    }
    if (given.hasExact()) {
      return new Match.Exact(Fields.decode(given.getExact().getValue()));
    }
    BigInteger mask = Fields.decode(given.getTernary().getMask());
    BigInteger low = Fields.decode(given.getTernary().getValue()).and(mask);
    return new Match.Range(low, low.or(ones(field).andNot(mask)));
  }

  private static BigInteger ones(Schema.Field field) {
    return BigInteger.ONE.shiftLeft(field.bits()).subtract(BigInteger.ONE);
  }
}
