package io.p4pulse.measure;

import io.p4pulse.target.Cells;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Arrays;

/** The running totals of a register that only grows, from the differences between its reads. */
public final class Totals {
  private final String register;
  private final long[] lastRead;
  private final double[] totals;

  public Totals(String register, int cells) {
    this.register = register;
    lastRead = new long[cells];
    totals = new double[cells];
  }

  public void poll(Switch target) throws SwitchException {
    Cells cells = read(target, register, totals.length);
    for (int i = 0; i < totals.length; i++) {
      long gain = (cells.get(i) - lastRead[i]) & cells.mask();
      // No cell gains half its range between polls, so this one was cleared by someone else.
      totals[i] += (double) (gain > cells.mask() / 2 ? cells.get(i) : gain);
      lastRead[i] = cells.get(i);
    }
  }

  /** Clears the register and keeps the totals. */
  public void restart(Switch target) throws SwitchException {
    target.clearRegister(register);
    Arrays.fill(lastRead, 0);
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
    Cells cells = target.readRegister(register);
    if (cells.size() < wanted) {
      throw new ProgramMismatchException(
          "register " + register + " has " + cells.size() + " cells, not " + wanted);
    }
    return cells;
  }
}
