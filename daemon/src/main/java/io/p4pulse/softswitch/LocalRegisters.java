package io.p4pulse.softswitch;

import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.SwitchException;

/**
 * The registers of a switch in the same process. P4Runtime would make a message of each cell, while
 * the packets wait.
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

  // It has none but those that came over P4Runtime.
  @Override
  public boolean seesProgram() {
    return false;
  }

  @Override
  public void close() {}
}
