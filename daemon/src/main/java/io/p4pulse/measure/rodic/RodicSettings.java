package io.p4pulse.measure.rodic;

import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Size;
import java.util.List;

/**
 * The {@code rodic} section of the config.
 *
 * @param series how many flows have metrics of their own
 */
public record RodicSettings(
    @Min(0) @Max(MAX_FLOWS) int series,
    @Size(max = MAX_FLOWS, message = "must list at most {max} flows") List<@Valid Flow> flows) {
  /** The label of the flows that share their metrics. */
  public static final String OTHER = "other";

  public static final int MAX_FLOWS = 4096;
  public static final RodicSettings DEFAULT = new RodicSettings(100, List.of());

  public RodicSettings {
    flows = List.copyOf(flows);
  }
}
