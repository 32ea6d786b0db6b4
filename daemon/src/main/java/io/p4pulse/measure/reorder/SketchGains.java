package io.p4pulse.measure.reorder;

import java.util.Arrays;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** What each cell of the sketch gained between two reads. A window holds hundreds of these. */
final class SketchGains {
  private static final int PAGE = 64;
  private static final int PROBES = 256;
  private static final char[] EMPTY = new char[PAGE];
  // Gains up to here are exact. Larger ones go by steps of 0.05%.
  private static final int EXACT = 1 << 15;
  private static final double STEP = 0.0005;

  // Pages without a gain are all the same one.
  private final char[][] pages;
  private final int cells;
  private final long background;

  SketchGains(int cells, IntToLongFunction gain) {
    this.cells = cells;
    pages = new char[(cells + PAGE - 1) / PAGE][];
    Arrays.fill(pages, EMPTY);
    for (int cell = 0; cell < cells; cell++) {
      long amount = gain.applyAsLong(cell);
      if (amount > 0) {
        char[] page = pages[cell / PAGE] == EMPTY ? new char[PAGE] : pages[cell / PAGE];
        page[cell % PAGE] =
            (char)
                (amount <= EXACT
                    ? amount
                    : Math.min(
                        Character.MAX_VALUE,
                        EXACT + Math.round(StrictMath.log((double) amount / EXACT) / STEP)));
        pages[cell / PAGE] = page;
      }
    }
    long[] some =
        IntStream.range(0, Math.min(cells, PROBES)).mapToLong(this::get).sorted().toArray();
    background = some[some.length / 3];
  }

  SketchGains plus(SketchGains other) {
    return new SketchGains(cells, cell -> get(cell) + other.get(cell));
  }

  /** What the least of a few cells tends to hold of other prefixes. */
  long background() {
    return background;
  }

  long get(int cell) {
    int code = pages[cell / PAGE][cell % PAGE];
    return code <= EXACT ? code : Math.round(EXACT * StrictMath.exp((code - EXACT) * STEP));
  }
}
