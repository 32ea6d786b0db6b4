package io.p4pulse.measure.copies;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import java.time.Duration;

/** The {@code copies} section of the config. */
public record CopySettings(
    boolean enabled, Duration window, @Min(1) @Max(1 << 21) int slotsPerStage) {
  public static final CopySettings DEFAULT = new CopySettings(true, Duration.ofMillis(5), 16_384);
}
