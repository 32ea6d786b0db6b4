package io.p4pulse.measure.group;

import io.p4pulse.Internal;
import io.p4pulse.measure.AddressSet;
import io.p4pulse.measure.Network;
import jakarta.validation.Valid;
import jakarta.validation.constraints.DecimalMax;
import jakarta.validation.constraints.DecimalMin;
import jakarta.validation.constraints.Size;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One item of the config's {@code groups}. */
public record Group(
    String name,
    @Size(min = 1, message = "must list at least one prefix") List<Network> prefixes,
    @Valid Sla sla) {
  /** The name of the addresses that are in no group. */
  public static final String OTHER = "other";

  public static final int MAX_GROUPS = 64;
  public static final int MAX_PREFIXES = Network.MAX_LISTED;

  public Group {
    prefixes = List.copyOf(prefixes);
  }

  /** Whether every prefix of the group lies within these networks. */
  @Internal
  public boolean isWithin(List<Network> networks) {
    AddressSet set = new AddressSet(networks);
    return !networks.isEmpty()
        && prefixes.stream()
            .allMatch(
                each ->
                    set.holdsPrefix(
                        each.address().shiftRight(Long.SIZE).longValue(),
                        each.address().longValue(),
                        each.length()));
  }

  /**
   * A service-level agreement: at least the share {@code quantile} of the RTT samples in the window
   * must be within the limit.
   *
   * @param limit null if the group has no SLA
   */
  public record Sla(
      @DecimalMin(value = "0", inclusive = false) @DecimalMax("1") double quantile,
      @Nullable Duration limit,
      Duration window) {}
}
