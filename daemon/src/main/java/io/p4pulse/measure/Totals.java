package io.p4pulse.measure;

import io.p4pulse.target.Cells;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The running totals of a register that only grows, from the differences between its reads. */
public final class Totals implements Kept {
  private final String register;
  private final long[] lastRead;
  private final double[] totals;
  private double unit = 1;
  // Until the switch has been read.
  private @Nullable Origin inherited;

  public Totals(String register, int cells) {
    this.register = register;
    lastRead = new long[cells];
    totals = new double[cells];
  }

  public void poll(Switch target) throws SwitchException {
    Cells cells = read(target, register, totals.length);
    // Another controller's install clears every cell, though some may have passed their old values.
    if (Provisioning.isObserved(target)
        && IntStream.range(0, totals.length).anyMatch(cell -> hasFallen(cells, cell))) {
      Arrays.fill(lastRead, 0);
    }
    for (int i = 0; i < totals.length; i++) {
      long gain = hasFallen(cells, i) ? cells.get(i) : (cells.get(i) - lastRead[i]) & cells.mask();
      totals[i] += unit * (double) gain;
      lastRead[i] = cells.get(i);
    }
    inherited = null;
  }

  // No cell gains half its range between polls, so this one was cleared by someone else.
  private boolean hasFallen(Cells cells, int cell) {
    return ((cells.get(cell) - lastRead[cell]) & cells.mask()) > cells.mask() / 2;
  }

  /** What the register gains from now on counts so many times. */
  public void setUnit(double given) {
    unit = given;
  }

  /** Adds what the switch did not count. */
  public void add(int cell, double amount) {
    totals[cell] += amount;
  }

  /** Clears the register and keeps the totals. */
  public void restart(Switch target) throws SwitchException {
    if (inherited == Origin.RELOAD) {
      poll(target);
    } else if (inherited == Origin.CRASH) {
      // Prometheus copes with a fall to 0. After a small one it would count the whole total again.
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

  /** A saved double, unless it is none that could have been saved. */
  public static double amount(long bits, double otherwise) {
    double value = Double.longBitsToDouble(bits);
    return value >= 0 && Double.isFinite(value) ? value : otherwise;
  }

  /** Null once the switch has been read. */
  @Nullable Origin inherited() {
    return inherited;
  }

  public double get(int cell) {
    return totals[cell];
  }

  public long count(int cell) {
    return (long) totals[cell];
  }

  /** The cell as the switch had it at the last poll. */
  public long lastRead(int cell) {
    return lastRead[cell];
  }

  /** Reads a register that must have at least so many cells. */
  public static Cells read(Switch target, String register, int wanted) throws SwitchException {
    Cells cells = target.readRegister(register, wanted);
    if (cells.size() < wanted) {
      throw new ProgramMismatchException(
          "register " + register + " has " + cells.size() + " cells, not " + wanted);
    }
    return cells;
  }
}
