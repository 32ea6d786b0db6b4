package io.p4pulse.interpreter;

import static java.util.Objects.checkIndex;

import io.p4pulse.target.tofino.Words;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A register or a counter. */
final class Memory {
  private record Address(int pipe, int cell) {}

  private final String name;
  private final int size;
  private final int pipes;
  private final Value initial;
  private final Map<Address, Value> cells = new HashMap<>();

  Memory(String name, int size, int pipes, Value initial) {
    this.name = name;
    this.size = size;
    this.pipes = pipes;
    this.initial = initial;
  }

  String name() {
    return name;
  }

  int size() {
    return size;
  }

  Value get(int pipe, int cell) {
    return cells.getOrDefault(new Address(pipe, checkIndex(cell, size)), initial).copy();
  }

  void set(int pipe, int cell, Value value) {
    cells.put(new Address(pipe, checkIndex(cell, size)), value);
  }

  void setFirstMember(int pipe, int cell, long word) {
    Value value = get(pipe, cell);
    if (value instanceof Struct struct) {
      struct.set(struct.fields.keySet().iterator().next(), word);
    }
    set(pipe, cell, value instanceof Bits bits ? Bits.of(word, bits.width()) : value);
  }

  void clear() {
    cells.clear();
  }

  void zero(int from, int to) {
    if (initial.flat().stream().anyMatch(Bits::isTrue)) {
      throw new UnsupportedOperationException(name + " does not start at 0");
    }
    cells.keySet().removeIf(address -> address.cell >= from && address.cell < to);
  }

  Words read(int count) {
    Words words = new Words(count, initial.flat().size(), pipes);
    for (int pipe = 0; pipe < pipes; pipe++) {
      for (int cell = 0; cell < count; cell++) {
        List<Bits> members = cells.getOrDefault(new Address(pipe, cell), initial).flat();
        for (int member = 0; member < members.size(); member++) {
          words.set(pipe, cell, member, members.get(member).unsigned().longValue());
        }
      }
    }
    return words;
  }
}
