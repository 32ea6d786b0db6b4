package io.p4pulse.softswitch.pipeline;

import static java.util.Objects.requireNonNull;

import io.p4pulse.target.Cells;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The pipeline's registers, by name. A narrow register has 32-bit cells, and a wide register has
 * 63-bit cells. The controls keep references to the arrays, and access them directly.
 */
public final class Registers {
  /** The mask of the 63-bit P4 types ticks_t and count_t. */
  static final long WIDE_MASK = Long.MAX_VALUE;

  private static final int WIDE_BITS = 63;
  private static final int MAX_CELLS = 1 << 24;

  private final Map<String, Integer> slots;
  private final Map<String, int[]> narrow = new TreeMap<>();
  private final Map<String, Column> columns = new TreeMap<>();

  Registers(Map<String, Integer> slots) {
    this.slots = slots;
  }

  /** Declares a register of 32-bit cells, with the size that the program was compiled with. */
  int[] narrowSlots(String name) {
    return narrow(name, slotsOf(name));
  }

  int[] narrow(String name, int size) {
    int[] cells = new int[size];
    narrow.put(name, cells);
    return cells;
  }

  /** Declares a register of 63-bit cells, with the size that the program was compiled with. */
  long[] wideSlots(String name) {
    return wide(name, slotsOf(name));
  }

  long[] wide(String name, int size) {
    long[] cells = new long[size];
    columns.put(name, new Column(cells, size, 1, 0, 0, WIDE_BITS));
    return cells;
  }

  /**
   * Declares 32-bit and 63-bit registers of a control that are interleaved in one array. A register
   * for which no size was given gets the size of the first register.
   */
  Slots slots(String control, List<String> narrowNames, String... wideNames) {
    int defaultSize = slotsOf(control + "." + narrowNames.get(0));
    IntSummaryStatistics sizes =
        Stream.concat(narrowNames.stream(), Stream.of(wideNames))
            .mapToInt(name -> slotsOf(control + "." + name, defaultSize))
            .summaryStatistics();
    int firstWide = (narrowNames.size() + 1) / 2;
    int stride = firstWide + wideNames.length;
    long[] words = new long[stride * sizes.getMax()];
    for (int i = 0; i < narrowNames.size(); i++) {
      String name = control + "." + narrowNames.get(i);
      columns.put(
          name,
          new Column(
              words, slotsOf(name, defaultSize), stride, i / 2, Slots.shiftOf(i), Integer.SIZE));
    }
    for (int i = 0; i < wideNames.length; i++) {
      String name = control + "." + wideNames[i];
      columns.put(
          name, new Column(words, slotsOf(name, defaultSize), stride, firstWide + i, 0, WIDE_BITS));
    }
    return new Slots(words, sizes.getMin(), stride, firstWide);
  }

  public Set<String> names() {
    Set<String> names = new TreeSet<>(narrow.keySet());
    names.addAll(columns.keySet());
    return names;
  }

  public boolean has(String name) {
    return narrow.containsKey(name) || columns.containsKey(name);
  }

  public int size(String name) {
    int[] cells = narrow.get(name);
    return cells != null ? cells.length : column(name).size();
  }

  public Cells read(String name) {
    return new Cells(
        first(Integer.MAX_VALUE, name),
        narrow.containsKey(name) ? Integer.SIZE : column(name).bits());
  }

  /**
   * Returns a copy of the first {@code maxCells} cells, or of all cells if the register is smaller.
   */
  public long[] first(int maxCells, String name) {
    int count = Math.min(maxCells, size(name));
    int[] cells = narrow.get(name);
    return cells != null
        ? Arrays.stream(cells, 0, count).mapToLong(Integer::toUnsignedLong).toArray()
        : column(name).first(count);
  }

  /** Sets the cells from index {@code from}, inclusive, to index {@code to}, exclusive. */
  public void fill(String name, int from, int to, long value) {
    int[] cells = narrow.get(name);
    if (cells != null) {
      Arrays.fill(cells, from, to, (int) value);
    } else {
      column(name).fill(from, to, value);
    }
  }

  static void add(long[] cells, int index, long amount) {
    cells[index] = (cells[index] + amount) & WIDE_MASK;
  }

  /**
   * Returns the ticks between two times. If the clock stepped back, the result is a very large
   * number.
   */
  static long elapsed(long from, long to) {
    return (to - from) & WIDE_MASK;
  }

  /** Rejects settings that would index past the end of a register. */
  static void checkRoom(long wanted, int size) {
    if (wanted > size) {
      throw new IllegalArgumentException(
          "the settings need " + wanted + " cells, but the register has only " + size);
    }
  }

  private Column column(String name) {
    return requireNonNull(columns.get(name), name);
  }

  private int slotsOf(String name) {
    return slotsOf(name, 1);
  }

  private int slotsOf(String name, int defaultSize) {
    int size = slots.getOrDefault(name, defaultSize);
    if (size < 1 || size > MAX_CELLS) {
      throw new IllegalArgumentException(
          "register " + name + " needs 1 to " + MAX_CELLS + " cells");
    }
    return size;
  }
}
