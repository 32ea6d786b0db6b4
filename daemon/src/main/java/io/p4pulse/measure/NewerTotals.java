package io.p4pulse.measure;

import io.p4pulse.Internal;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import org.jspecify.annotations.Nullable;

/**
 * The totals of a register that Tofino, and programs built from an earlier release, do not have.
 */
public final class NewerTotals {
  private final Totals totals;
  private boolean isInProgram;

  public NewerTotals(String register, int cells) {
    totals = new Totals(register, cells);
  }

  /** Call it on every connection, before the rest. */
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

  /** For a count of something that a program without the register never does. */
  @Internal
  public long countOrZero(int cell) {
    return totals.count(cell);
  }

  /** Null if the program lacks it. */
  public @Nullable Long count(int cell) {
    return isInProgram ? Long.valueOf(totals.count(cell)) : null;
  }
}
