package io.p4pulse.target.tofino;

import java.util.stream.IntStream;

/**
 * The values from one read of a register, by pipe, cell and struct member. A counter has only one
 * pipe here, because the driver sums it over the pipes.
 */
public final class Words {
  private final int cells;
  private final int members;
  private final int pipes;
  private final long[] values;

  /** Starts with all values 0. The members are the members of the cell's struct, in order. */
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

  /** The value of a counter's cell. */
  long count(int cell) {
    return get(0, cell, 0);
  }

  /** The value of a long_count_t, which is a low and a high 32-bit word. */
  long longCount(int pipe, int cell) {
    return get(pipe, cell, 1) << 32 | get(pipe, cell, 0);
  }

  long longCountOfAll(int cell) {
    return IntStream.range(0, pipes).mapToLong(pipe -> longCount(pipe, cell)).sum();
  }

  /** The value of a wide_t, which is borrows * 2^32 - remainder. */
  long wide(int pipe, int cell) {
    return (get(pipe, cell, 1) << 32) - get(pipe, cell, 0);
  }

  long wideOfAll(int cell) {
    return IntStream.range(0, pipes).mapToLong(pipe -> wide(pipe, cell)).sum();
  }

  long maxOfAll(int cell, int member) {
    return IntStream.range(0, pipes).mapToLong(pipe -> get(pipe, cell, member)).max().orElse(0);
  }
}
