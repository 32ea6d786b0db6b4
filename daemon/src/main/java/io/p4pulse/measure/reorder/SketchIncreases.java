package io.p4pulse.measure.reorder;

import java.util.Arrays;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/**
 * The increase of each cell of the sketch between two reads. A window holds hundreds of these
 * objects, so each increase is stored in 16 bits.
 */
final class SketchIncreases {
  private static final int PAGE = 64;
  private static final int PROBES = 256;
  private static final char[] EMPTY = new char[PAGE];
  // Increases up to this value are stored exactly. Larger ones are rounded to steps of 0.05%.
  private static final int EXACT = 1 << 15;
  private static final double STEP = 0.0005;

  // All pages without an increase share the array EMPTY.
  private final char[][] pages;
  private final int cells;
  private final long background;

  SketchIncreases(int cells, IntToLongFunction gain) {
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

  SketchIncreases plus(SketchIncreases other) {
    return new SketchIncreases(cells, cell -> get(cell) + other.get(cell));
  }

  /**
   * Estimates how many packets of other prefixes the smallest of a prefix's cells typically
   * contains.
   */
  long background() {
    return background;
  }

  long get(int cell) {
    int code = pages[cell / PAGE][cell % PAGE];
    return code <= EXACT ? code : Math.round(EXACT * StrictMath.exp((code - EXACT) * STEP));
  }
}
