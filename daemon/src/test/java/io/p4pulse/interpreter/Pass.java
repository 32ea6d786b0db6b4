package io.p4pulse.interpreter;

import java.math.BigInteger;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;

/** The state of one packet's pass through the program, apart from the program's variables. */
final class Pass {
  /**
   * The names of the fields that were assigned. Some intrinsic metadata takes effect only if it was
   * assigned.
   */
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
   * The compiler overlays metadata and invalid headers, and clears neither. Filling them with
   * random bits reveals any result that depends on them.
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
