package io.p4pulse.history;

import io.p4pulse.Internal;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;

/** The {@code history} section of the config. */
@Internal
public record HistorySettings(
    boolean enabled, @Min(1) @Max(3650) int days, @Min(16) @Max(1 << 20) int megabytes) {
  public static final String DEFAULTS = "{enabled: true, days: 30, megabytes: 256}";
}
