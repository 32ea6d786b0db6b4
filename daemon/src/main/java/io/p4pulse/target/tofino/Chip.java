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
 * A TNA program's own tables, registers and digests. A name is the tail of the full P4 name, and
 * one that the program lacks gives a {@link ProgramMismatchException}.
 */
public interface Chip extends AutoCloseable {
  /** A port's number has its pipe above these bits. */
  int PORT_BITS = 7;

  int MOST_PIPES = 4;

  /** Takes digests, on any thread but one at a time. */
  @FunctionalInterface
  interface Listener {
    void onDigest(int pipe, List<BigInteger> members);
  }

  void checkAlive() throws SwitchException;

  /** Those that run the program, in rising order. */
  default List<Integer> pipes() {
    return IntStream.range(0, MOST_PIPES).boxed().toList();
  }

  boolean has(String name);

  Set<Rule> readRules(String table) throws SwitchException;

  /** Makes these the table's only rules. A range must be an aligned power of two. */
  void setRules(String table, Collection<Rule> rules) throws SwitchException;

  /** Refuses the rules that {@link #setRules} would, where it can tell without writing. */
  default void checkRules(String table, Collection<Rule> rules) throws SwitchException {}

  /** The value of a RegisterParam, if the chip can tell. */
  default OptionalLong readParameter(String name) throws SwitchException {
    return OptionalLong.empty();
  }

  /** Sets a RegisterParam. */
  void setParameter(String name, long value) throws SwitchException;

  /** The cells of a register or a counter. */
  int size(String name) throws SwitchException;

  /** The first cells of a register or a counter, as the hardware has them now. */
  Words read(String name, int cells) throws SwitchException;

  /** The same for some cells. The others may be 0. */
  default Words read(String name, BitSet cells) throws SwitchException {
    return read(name, cells.length());
  }

  /** Returns every cell to its initial value. */
  void clear(String name) throws SwitchException;

  /** Sets the cells from one index up to another, which is excluded, to 0 in every pipe. */
  void clear(String name, int from, int to) throws SwitchException;

  void listen(String digest, Listener listener) throws SwitchException;

  /** Why no listener is called, if none is. */
  default Optional<String> whyNoDigests() {
    return Optional.empty();
  }

  /** See {@link io.p4pulse.target.Switch#warnings}. */
  default List<String> warnings() {
    return List.of();
  }

  /** Has the packet generator of every pipe send a frame once. */
  void generate(byte[] frame) throws SwitchException;

  @Override
  void close();
}
