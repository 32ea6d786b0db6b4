package io.p4pulse.interpreter;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A struct, a header or a list. */
final class Struct implements Value {
  final Map<String, Value> fields = new LinkedHashMap<>();
  final boolean isHeader;
  boolean isValid;

  Struct(boolean isHeader) {
    this.isHeader = isHeader;
  }

  Value get(String field) {
    return requireNonNull(fields.get(field), field);
  }

  Bits bits(String field) {
    return (Bits) get(field);
  }

  void set(String field, long number) {
    fields.put(field, Bits.of(number, bits(field).width()));
  }

  /** Takes the values of another, by position. */
  void fill(Struct other) {
    Iterator<Value> values = other.fields.values().iterator();
    fields.replaceAll((name, old) -> values.next().copy());
    isValid = other.isValid;
  }

  @Override
  public Value copy() {
    Struct copy = new Struct(isHeader);
    copy.isValid = isValid;
    fields.forEach((name, value) -> copy.fields.put(name, value.copy()));
    return copy;
  }

  @Override
  public List<Bits> flat() {
    List<Bits> numbers = new ArrayList<>();
    fields.values().forEach(value -> numbers.addAll(value.flat()));
    return numbers;
  }
}
