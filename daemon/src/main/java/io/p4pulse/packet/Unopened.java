package io.p4pulse.packet;

import java.util.Locale;

/** The reason why the packet inside an encapsulation could not be decapsulated. */
public enum Unopened {
  TOO_DEEP,
  CUT_OFF,
  TURNED_OFF,
  OTHER_PORT,
  ENCRYPTED,
  UNSUPPORTED;

  private static final int FIRST_CELL = Encapsulation.ON_SWITCH.size();

  /** The size of the register that counts first the encapsulations and then these reasons. */
  public static final int CELLS = FIRST_CELL + values().length;

  /** Returns the name that is used in JSON and in metric labels. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  @SuppressWarnings("EnumOrdinal") // The P4 program fixes the order.
  public int cell() {
    return FIRST_CELL + ordinal();
  }
}
