package io.p4pulse.target.tofino;

import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The tables, registers and digests of a TNA program, under their own names. A name is a suffix of
 * the full P4 name. A name that the program lacks causes a {@link ProgramMismatchException}.
 */
public interface Chip extends AutoCloseable {
  /**
   * The number of bits that identify a port within its pipe. The higher bits of a port number are
   * the pipe.
   */
  int PORT_BITS = 7;

  int MOST_PIPES = 4;

  /** Receives digests. It may be called on any thread, but by only one thread at a time. */
  @FunctionalInterface
  interface Listener {
    void onDigest(int pipe, List<BigInteger> members);
  }

  void checkAlive() throws SwitchException;

  /** The pipes that run the program, in ascending order. */
  default List<Integer> pipes() {
    return IntStream.range(0, MOST_PIPES).boxed().toList();
  }

  boolean has(String name);

  Set<Rule> readRules(String table) throws SwitchException;

  /**
   * Replaces the table's rules with these rules. The size of a range must be a power of two, and
   * its start a multiple of that size.
   */
  void setRules(String table, Collection<Rule> rules) throws SwitchException;

  /**
   * Throws if {@link #setRules} would reject the rules, as far as that is known without writing.
   */
  default void checkRules(String table, Collection<Rule> rules) throws SwitchException {}

  /** The value of a RegisterParam, or empty if the chip cannot read it back. */
  default OptionalLong readParameter(String name) throws SwitchException {
    return OptionalLong.empty();
  }

  /** Sets a RegisterParam. */
  void setParameter(String name, long value) throws SwitchException;

  /** The number of cells in a register or a counter. */
  int size(String name) throws SwitchException;

  /** Reads the current hardware values of the first cells of a register or a counter. */
  Words read(String name, int cells) throws SwitchException;

  /** Reads the selected cells of a register or a counter. The other cells may be returned as 0. */
  default Words read(String name, BitSet cells) throws SwitchException {
    return read(name, cells.length());
  }

  /** Returns every cell to its initial value. */
  void clear(String name) throws SwitchException;

  /**
   * Sets the cells from index {@code from} (inclusive) to index {@code to} (exclusive) to 0, in
   * every pipe.
   */
  void clear(String name, int from, int to) throws SwitchException;

  void listen(String digest, Listener listener) throws SwitchException;

  /** The reason why the listeners receive no digests, or empty if they do receive them. */
  default Optional<String> whyNoDigests() {
    return Optional.empty();
  }

  /** See {@link io.p4pulse.target.Switch#warnings}. */
  default List<String> warnings() {
    return List.of();
  }

  /** Makes the packet generator of every pipe send the frame once. */
  void generate(byte[] frame) throws SwitchException;

  @Override
  void close();
}
