package io.p4pulse.target.bfrt;

import com.google.common.collect.Lists;
import com.google.protobuf.Any;
import com.google.protobuf.ByteString;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.KeyField;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TableKey;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The checks with which the test server rejects invalid requests. */
final class Strict {
  static final int ALL_PIPES = 0xffff;

  interface Applier<T> {
    void apply(T item) throws Exception;
  }

  private Strict() {}

  static void demand(boolean holds, String otherwise) {
    demand(holds, Status.INVALID_ARGUMENT, otherwise);
  }

  static void demand(boolean holds, Status status, String otherwise) {
    if (!holds) {
      throw status.withDescription(otherwise).asRuntimeException();
    }
  }

  /**
   * Applies every update of a write, or every query of a read. The outcomes are listed only up to
   * the last failure.
   */
  static <T> void batch(List<T> items, Applier<T> applier) throws Exception {
    List<Any> outcomes = new ArrayList<>();
    int listed = 0;
    for (T item : items) {
      var outcome = io.p4pulse.proto.bfrt.Error.newBuilder();
      try {
        applier.apply(item);
      } catch (StatusRuntimeException e) {
        outcome.setCanonicalCode(e.getStatus().getCode().value());
        outcome.setMessage(e.getStatus().getDescription());
        listed = outcomes.size() + 1;
      }
      outcomes.add(Any.pack(outcome.build()));
    }
    if (listed > 0) {
      throw StatusProto.toStatusRuntimeException(
          com.google.rpc.Status.newBuilder()
              .setCode(Status.Code.UNKNOWN.value())
              .addAllDetails(outcomes.subList(0, listed))
              .build());
    }
  }

  /** A query that names data fields gets only those. */
  static TableEntry withAskedFields(TableEntry entry, TableEntry query) {
    List<Integer> asked = Lists.transform(query.getData().getFieldsList(), DataField::getFieldId);
    if (asked.isEmpty()) {
      return entry;
    }
    TableEntry.Builder reduced = entry.toBuilder();
    reduced
        .getDataBuilder()
        .clearFields()
        .addAllFields(
            entry.getData().getFieldsList().stream()
                .filter(field -> asked.contains(field.getFieldId()))
                .toList());
    return reduced.build();
  }

  static void checkKey(Schema.Table table, TableKey key) {
    demand(key.getFieldsCount() == table.key().size(), "a key field is missing");
    for (KeyField given : key.getFieldsList()) {
      Schema.Field field = field(table.key(), given.getFieldId());
      demand(given.getMatchTypeCase().name().equalsIgnoreCase(field.kind()), "other match type");
      switch (given.getMatchTypeCase()) {
        case EXACT -> checkWidth(field, given.getExact().getValue());
        case LPM -> {
          checkWidth(field, given.getLpm().getValue());
          demand(given.getLpm().getPrefixLen() <= field.bits(), "the prefix is too long");
        }
        default -> {
          checkWidth(field, given.getTernary().getValue());
          checkWidth(field, given.getTernary().getMask());
        }
      }
    }
  }

  /** Gives the fields by name. */
  static Map<String, DataField> checkData(Schema.Table table, TableData data) {
    List<Schema.Field> known = new ArrayList<>(table.data());
    if (!table.actions().isEmpty()) {
      var actions =
          table.actions().stream().filter(each -> each.id() == data.getActionId()).toList();
      demand(actions.size() == 1, "no such action");
      known.addAll(actions.get(0).parameters());
    }
    Map<String, DataField> named = new HashMap<>();
    for (DataField given : data.getFieldsList()) {
      Schema.Field field = field(known, given.getFieldId());
      switch (field.kind()) {
        case "bool" -> demand(given.hasBoolVal(), field.name() + " is a bool");
        case "string" -> demand(given.hasStrVal(), field.name() + " is a string");
        default -> checkWidth(field, field.name().equals("buffer") ? null : given.getStream());
      }
      named.put(field.name(), given);
    }
    return named;
  }

  private static void checkWidth(Schema.Field field, ByteString bytes) {
    if (bytes != null) {
      demand(bytes.size() == (field.bits() + 7) / 8, "wrong size of " + field.name());
      demand(
          new BigInteger(1, bytes.toByteArray()).bitLength() <= field.bits(),
          "too large for " + field.name());
    }
  }

  private static Schema.Field field(List<Schema.Field> fields, int id) {
    return fields.stream()
        .filter(field -> field.id() == id)
        .findFirst()
        .orElseThrow(() -> Status.NOT_FOUND.withDescription("no field " + id).asRuntimeException());
  }
}
