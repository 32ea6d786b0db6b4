package io.p4pulse.packet;

import java.util.Locale;

/** Why the packet inside an encapsulation was not reached. */
public enum Unopened {
  TOO_DEEP,
  CUT_OFF,
  TURNED_OFF,
  OTHER_PORT,
  ENCRYPTED,
  UNSUPPORTED;

  private static final int FIRST_CELL = Encapsulation.ON_SWITCH.size();

  /** The cells that count the encapsulations, and then these. */
  public static final int CELLS = FIRST_CELL + values().length;

  /** Its name in JSON and labels. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  @SuppressWarnings("EnumOrdinal") // The P4 program fixes the order.
  public int cell() {
    return FIRST_CELL + ordinal();
  }
}
