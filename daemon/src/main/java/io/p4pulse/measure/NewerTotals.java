package io.p4pulse.measure;

import io.p4pulse.Internal;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import org.jspecify.annotations.Nullable;

/**
 * The totals of a register that a P4 program may lack. The Tofino programs, and programs built from
 * an earlier release, do not have these registers.
 */
public final class NewerTotals {
  private final Totals totals;
  private boolean isInProgram;

  public NewerTotals(String register, int cells) {
    totals = new Totals(register, cells);
  }

  /**
   * Checks whether the program has the register. Call this on every connection, before the other
   * methods.
   */
  public void attach(Switch target) throws SwitchException {
    try {
      isInProgram = target.registerSize(totals.key()) > 0;
    } catch (ProgramMismatchException absent) {
      isInProgram = false;
    }
  }

  public void restart(Switch target) throws SwitchException {
    if (isInProgram) {
      totals.restart(target);
    }
  }

  public void poll(Switch target) throws SwitchException {
    if (isInProgram) {
      totals.poll(target);
    }
  }

  public Kept kept() {
    return totals;
  }

  /**
   * Returns the count, or 0 if the program lacks the register. Use this for events that cannot
   * occur in such a program.
   */
  @Internal
  public long countOrZero(int cell) {
    return totals.count(cell);
  }

  /** Returns the count, or null if the program lacks the register. */
  public @Nullable Long count(int cell) {
    return isInProgram ? Long.valueOf(totals.count(cell)) : null;
  }
}
