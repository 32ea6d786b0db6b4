package io.p4pulse.target.tofino;

import java.util.stream.IntStream;

/** One read of a register. A counter comes as one pipe, because the driver sums it. */
public final class Words {
  private final int cells;
  private final int members;
  private final int pipes;
  private final long[] values;

  /** All 0. The members are those of the cell's struct, in order. */
  public Words(int cells, int members, int pipes) {
    this.cells = cells;
    this.members = members;
    this.pipes = pipes;
    values = new long[cells * members * pipes];
  }

  public int pipes() {
    return pipes;
  }

  public long get(int pipe, int cell, int member) {
    return values[(pipe * cells + cell) * members + member];
  }

  public void set(int pipe, int cell, int member, long value) {
    values[(pipe * cells + cell) * members + member] = value;
  }

  /** A counter's cell. */
  long count(int cell) {
    return get(0, cell, 0);
  }

  /** A long_count_t. */
  long longCount(int pipe, int cell) {
    return get(pipe, cell, 1) << 32 | get(pipe, cell, 0);
  }

  long longCountOfAll(int cell) {
    return IntStream.range(0, pipes).mapToLong(pipe -> longCount(pipe, cell)).sum();
  }

  /** A wide_t. */
  long wide(int pipe, int cell) {
    return (get(pipe, cell, 1) << 32) - get(pipe, cell, 0);
  }

  long wideOfAll(int cell) {
    return IntStream.range(0, pipes).mapToLong(pipe -> wide(pipe, cell)).sum();
  }

  long greatestOfAll(int cell, int member) {
    return IntStream.range(0, pipes).mapToLong(pipe -> get(pipe, cell, member)).max().orElse(0);
  }
}
