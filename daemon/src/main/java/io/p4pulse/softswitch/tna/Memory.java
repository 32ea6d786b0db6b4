package io.p4pulse.softswitch.tna;

import com.google.common.primitives.UnsignedInts;
import io.p4pulse.target.tofino.Words;
import java.util.Arrays;

/**
 * A register or a counter of the chip. A register has a separate copy in every pipe, and its cells
 * consist of 32-bit members. A counter has one copy for all pipes.
 */
final class Memory {
  private final int size;
  private final int[] initial;
  private final long[][] pipes;

  Memory(int pipes, int size, int... initial) {
    this.size = size;
    this.initial = initial;
    this.pipes = new long[pipes][size * initial.length];
    reset();
  }

  int size() {
    return size;
  }

  int get(PacketMetadata pass, int cell, int member) {
    return (int) pipes[pass.pipe()][cell * initial.length + member];
  }

  void set(PacketMetadata pass, int cell, int member, int value) {
    pipes[pass.pipe()][cell * initial.length + member] = Integer.toUnsignedLong(value);
  }

  void setPair(PacketMetadata pass, int cell, int first, int second) {
    set(pass, cell, 0, first);
    set(pass, cell, 1, second);
  }

  /** Adds to a member of a cell, and returns the new value. */
  int add(PacketMetadata pass, int cell, int member, int amount) {
    set(pass, cell, member, get(pass, cell, member) + amount);
    return get(pass, cell, member);
  }

  int swap(PacketMetadata pass, int cell, int value) {
    int old = get(pass, cell, 0);
    set(pass, cell, 0, value);
    return old;
  }

  /**
   * Adds to a 64-bit sum, whose low word counts down and whose high word counts the borrows; the
   * twin of the macro WIDE_ADD.
   */
  void addWide(PacketMetadata pass, int cell, int amount) {
    if (Integer.compareUnsigned(get(pass, cell, 0), amount) < 0) {
      add(pass, cell, 1, 1);
    }
    add(pass, cell, 0, -amount);
  }

  /** Increments a 64-bit count, and returns its low word; the twin of the macro COUNT_UP. */
  int countUp(PacketMetadata pass, int cell) {
    if (get(pass, cell, 0) == -1) {
      add(pass, cell, 1, 1);
    }
    return add(pass, cell, 0, 1);
  }

  /**
   * Updates the minimum, which is stored inverted, and the maximum; the twin of the macro STRETCH.
   */
  void stretch(PacketMetadata pass, int cell, int delay) {
    setPair(
        pass,
        cell,
        UnsignedInts.max(get(pass, cell, 0), ~delay),
        UnsignedInts.max(get(pass, cell, 1), delay));
  }

  /**
   * Frees the record in a cell and returns its age if its fingerprint matches the packet, and
   * otherwise returns 0; the twin of the macro TAKE_RECORD.
   */
  int take(PacketMetadata pass, int cell) {
    if (get(pass, cell, 0) != pass.fingerprint) {
      return 0;
    }
    setPair(pass, cell, 0, pass.now - get(pass, cell, 1));
    return get(pass, cell, 1);
  }

  /**
   * Returns whether a record's age exceeds a limit. Like Tofino's ALU, this tests the sign of the
   * 32-bit sum of all three terms.
   */
  boolean isOlder(PacketMetadata pass, int cell, Store.Parameter limit) {
    return get(pass, cell, 1) + limit.value - pass.now < 0;
  }

  /** Increments a cell of a counter. */
  void count(int cell) {
    pipes[0][cell]++;
  }

  Words read(int cells) {
    Words words = new Words(cells, initial.length, pipes.length);
    for (int pipe = 0; pipe < pipes.length; pipe++) {
      for (int word = 0; word < cells * initial.length; word++) {
        words.set(pipe, word / initial.length, word % initial.length, pipes[pipe][word]);
      }
    }
    return words;
  }

  void reset() {
    for (long[] words : pipes) {
      Arrays.setAll(words, word -> initial[word % initial.length]);
    }
  }

  void zero(int from, int to) {
    for (long[] words : pipes) {
      Arrays.fill(words, from * initial.length, to * initial.length, 0);
    }
  }
}
