package io.p4pulse.measure.fridge;

import jakarta.validation.Valid;
import jakarta.validation.constraints.Size;
import java.util.List;

/**
 * The fridges of one pair type.
 *
 * @param auto whether the agent adapts the layout to the traffic, using the slots of the single
 *     configured fridge
 */
public record PairSettings(
    boolean enabled,
    @Size(min = 1, max = MAX_FRIDGES, message = "must list one to four fridges")
        List<@Valid Fridge> fridges,
    boolean byGroup,
    boolean auto) {
  static final int MAX_FRIDGES = 4;

  public PairSettings {
    fridges = List.copyOf(fridges);
  }

  public PairSettings(boolean enabled, List<Fridge> fridges) {
    this(enabled, fridges, false);
  }

  public PairSettings(boolean enabled, List<Fridge> fridges, boolean byGroup) {
    this(enabled, fridges, byGroup, false);
  }
}
