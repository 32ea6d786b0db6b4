package io.p4pulse.interpreter;

import java.math.BigInteger;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;

/** What lasts for one packet, apart from the program's variables. */
final class Pass {
  /** The names of the fields that were assigned. Some intrinsic ones count only then. */
  final Set<String> written = new HashSet<>();

  private final Set<Memory> accessed = new HashSet<>();
  private final Random random = new Random(0);
  private int pipe;

  void start(int inPipe) {
    pipe = inPipe;
    written.clear();
    accessed.clear();
  }

  int pipe() {
    return pipe;
  }

  /**
   * The compiler overlays metadata and invalid headers, and clears neither. Noise in their place
   * shows any result that depends on one.
   */
  BigInteger junk(int width) {
    return new BigInteger(width, random);
  }

  void access(Memory memory) {
    if (!accessed.add(memory)) {
      throw new IllegalStateException("one pass accesses " + memory.name() + " twice");
    }
  }
}
