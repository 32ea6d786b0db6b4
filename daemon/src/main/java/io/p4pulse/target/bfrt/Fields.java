package io.p4pulse.target.bfrt;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.KeyField;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;

/**
 * Encodes and decodes values in BfRt's format: big-endian, in exactly as many bytes as the field's
 * width requires.
 */
final class Fields {
  private Fields() {}

  static ByteString encode(Schema.Field field, BigInteger value) throws SwitchException {
    if (value.signum() < 0 || value.bitLength() > field.bits()) {
      throw new ProgramMismatchException(value + " does not fit into " + field);
    }
    byte[] shortest = value.toByteArray();
    byte[] exact = new byte[(field.bits() + 7) / 8];
    int length = Math.min(shortest.length, exact.length);
    System.arraycopy(shortest, shortest.length - length, exact, exact.length - length, length);
    return ByteString.copyFrom(exact);
  }

  static BigInteger decode(ByteString bytes) {
    return new BigInteger(1, bytes.toByteArray());
  }

  static long decodeLong(ByteString bytes) {
    long value = 0;
    for (int at = 0; at < bytes.size(); at++) {
      value = value << 8 | Byte.toUnsignedInt(bytes.byteAt(at));
    }
    return value;
  }

  static KeyField exact(Schema.Field field, BigInteger value) throws SwitchException {
    return KeyField.newBuilder()
        .setFieldId(field.id())
        .setExact(KeyField.Exact.newBuilder().setValue(encode(field, value)))
        .build();
  }

  static DataField number(Schema.Field field, long value) throws SwitchException {
    return DataField.newBuilder()
        .setFieldId(field.id())
        .setStream(encode(field, BigInteger.valueOf(value)))
        .build();
  }

  /** Starts an entry for a table whose key fields are all exact numbers. */
  static TableEntry.Builder entry(Schema.Table table, long... key) throws SwitchException {
    if (table.key().size() != key.length) {
      throw new ProgramMismatchException("table " + table.name() + " has the key " + table.key());
    }
    TableEntry.Builder entry = whole(table);
    for (int i = 0; i < key.length; i++) {
      entry.getKeyBuilder().addFields(exact(table.key().get(i), BigInteger.valueOf(key[i])));
    }
    return entry;
  }

  /** Starts an entry without a key, which stands for the whole table. */
  static TableEntry.Builder whole(Schema.Table table) {
    return TableEntry.newBuilder().setTableId(table.id());
  }

  /**
   * The value of an entry's first key field, which must be an exact number, or -1 if the entry has
   * no key.
   */
  static long indexOf(TableEntry entry) {
    return entry.getKey().getFieldsCount() == 0
        ? -1
        : decodeLong(entry.getKey().getFields(0).getExact().getValue());
  }
}
