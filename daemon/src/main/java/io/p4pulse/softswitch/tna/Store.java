package io.p4pulse.softswitch.tna;

import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Holds the tables, registers, counters, parameters and digests that the controls declare, by name.
 */
final class Store {
  /**
   * The twin of a TNA RegisterParam, a value that the agent sets and that register actions read.
   */
  static final class Parameter {
    int value;
  }

  /** Sends the digests of one type. They are discarded while there is no listener. */
  static final class DigestSender {
    Chip.@Nullable Listener listener;

    /**
     * Schedules a digest for the end of the packet's pass. A later digest of the same packet
     * replaces it.
     */
    void pack(PacketMetadata pass, List<BigInteger> members) {
      pass.digest = () -> send(pass.pipe(), members);
    }

    void send(int pipe, List<BigInteger> members) {
      if (listener != null) {
        listener.onDigest(pipe, members);
      }
    }
  }

  private final Map<String, Table> tables = new HashMap<>();
  private final Map<String, Memory> memories = new HashMap<>();
  private final Map<String, Parameter> parameters = new HashMap<>();
  private final Map<String, DigestSender> digests = new HashMap<>();

  /**
   * Declares a table. {@code prefixBits} is the width of the key's longest-prefix field, if the key
   * has one.
   */
  Table table(String name, int prefixBits) {
    return tables.computeIfAbsent(name, unused -> new Table(prefixBits));
  }

  Table table(String name) {
    return table(name, Integer.SIZE);
  }

  /** Declares a register whose cells have one 32-bit member for each initial value. */
  Memory register(String name, int cells, int... initial) {
    return memories.computeIfAbsent(name, unused -> new Memory(Chip.MOST_PIPES, cells, initial));
  }

  Memory counter(String name, int cells) {
    return memories.computeIfAbsent(name, unused -> new Memory(1, cells, 0));
  }

  Parameter parameter(String name) {
    return parameters.computeIfAbsent(name, unused -> new Parameter());
  }

  DigestSender digest(String name) {
    return digests.computeIfAbsent(name, unused -> new DigestSender());
  }

  boolean has(String name) {
    return Stream.of(tables, memories, parameters, digests).anyMatch(all -> all.containsKey(name));
  }

  Table findTable(String name) throws SwitchException {
    return find(tables, name);
  }

  Memory findMemory(String name) throws SwitchException {
    return find(memories, name);
  }

  Parameter findParameter(String name) throws SwitchException {
    return find(parameters, name);
  }

  DigestSender findDigest(String name) throws SwitchException {
    return find(digests, name);
  }

  private static <T> T find(Map<String, T> all, String name) throws SwitchException {
    T found = all.get(name);
    if (found == null) {
      throw new ProgramMismatchException("the profile has no table " + name);
    }
    return found;
  }
}
