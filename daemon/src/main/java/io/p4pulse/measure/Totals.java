package io.p4pulse.measure;

import io.p4pulse.target.Cells;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The running totals of a register whose cells only increase. The totals are summed from the
 * differences between consecutive reads, so they survive when a cell wraps or is cleared.
 */
public final class Totals implements Kept {
  private final String register;
  private final long[] lastRead;
  private final double[] totals;
  private double unit = 1;
  // Where the restored totals came from. This is null once the switch has been read.
  private @Nullable Origin inherited;

  public Totals(String register, int cells) {
    this.register = register;
    lastRead = new long[cells];
    totals = new double[cells];
  }

  public void poll(Switch target) throws SwitchException {
    Cells cells = read(target, register, totals.length);
    // When another controller installs the program, every cell is cleared, although some cells may
    // already have grown past their old values.
    if (Provisioning.isObserved(target)
        && IntStream.range(0, totals.length).anyMatch(cell -> hasFallen(cells, cell))) {
      Arrays.fill(lastRead, 0);
    }
    for (int i = 0; i < totals.length; i++) {
      long increase =
          hasFallen(cells, i) ? cells.get(i) : (cells.get(i) - lastRead[i]) & cells.mask();
      totals[i] += unit * (double) increase;
      lastRead[i] = cells.get(i);
    }
    inherited = null;
  }

  // No cell advances by half its range between two polls, so such a jump means that someone else
  // cleared the cell.
  private boolean hasFallen(Cells cells, int cell) {
    return ((cells.get(cell) - lastRead[cell]) & cells.mask()) > cells.mask() / 2;
  }

  /** Sets the factor by which future increases of the register are multiplied. */
  public void setUnit(double given) {
    unit = given;
  }

  /** Adds an amount that the switch did not count. */
  public void add(int cell, double amount) {
    totals[cell] += amount;
  }

  /** Clears the register and keeps the totals. */
  public void restart(Switch target) throws SwitchException {
    if (inherited == Origin.RELOAD) {
      poll(target);
    } else if (inherited == Origin.CRASH) {
      // Prometheus handles a counter that falls to 0. After a small decrease, however, it would
      // count the whole total a second time.
      Arrays.fill(totals, 0);
    }
    inherited = null;
    target.clearRegister(register);
    Arrays.fill(lastRead, 0);
  }

  @Override
  public String key() {
    return register;
  }

  @Override
  public long[] save() {
    return LongStream.concat(
            Arrays.stream(lastRead), Arrays.stream(totals).mapToLong(Double::doubleToLongBits))
        .toArray();
  }

  @Override
  public void restore(long[] words, Origin origin) {
    Arrays.setAll(lastRead, cell -> words[cell]);
    Arrays.setAll(totals, cell -> amount(words[lastRead.length + cell], 0));
    inherited = origin;
  }

  /**
   * Decodes a saved double. Returns {@code otherwise} if the value is negative or not finite, and
   * so cannot be a valid total.
   */
  public static double amount(long bits, double otherwise) {
    double value = Double.longBitsToDouble(bits);
    return value >= 0 && Double.isFinite(value) ? value : otherwise;
  }

  /** Returns where the restored totals came from, or null once the switch has been read. */
  @Nullable Origin inherited() {
    return inherited;
  }

  public double get(int cell) {
    return totals[cell];
  }

  public long count(int cell) {
    return (long) totals[cell];
  }

  /** The raw value of the cell at the last poll. */
  public long lastRead(int cell) {
    return lastRead[cell];
  }

  /** Reads a register, and throws if it has fewer cells than wanted. */
  public static Cells read(Switch target, String register, int wanted) throws SwitchException {
    Cells cells = target.readRegister(register, wanted);
    if (cells.size() < wanted) {
      throw new ProgramMismatchException(
          "register " + register + " has " + cells.size() + " cells, not " + wanted);
    }
    return cells;
  }
}
