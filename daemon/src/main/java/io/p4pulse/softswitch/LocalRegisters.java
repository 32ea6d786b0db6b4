package io.p4pulse.softswitch;

import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.SwitchException;

/**
 * Direct access to the registers of a software switch in the same process. Reading them over
 * P4Runtime would build a message for every cell, and would block packet processing meanwhile.
 */
record LocalRegisters(SoftSwitch device) implements RegisterAccess {
  @Override
  public long[] read(String fullName) throws SwitchException {
    return read(fullName, Integer.MAX_VALUE);
  }

  @Override
  public long[] read(String fullName, int cells) throws SwitchException {
    return device.readRegister(fullName, cells);
  }

  @Override
  public void clear(String fullName, int size) throws SwitchException {
    clear(fullName, 0, size);
  }

  @Override
  public void clear(String fullName, int from, int to) throws SwitchException {
    device.clearRegister(fullName, from, to);
  }

  // The software switch has no program other than one that was installed over P4Runtime.
  @Override
  public boolean seesProgram() {
    return false;
  }

  @Override
  public void close() {}
}
