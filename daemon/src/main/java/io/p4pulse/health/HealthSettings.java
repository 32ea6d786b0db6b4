package io.p4pulse.health;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;

/** The {@code health} section of the config. */
public record HealthSettings(
    boolean enabled,
    @Min(1) @Max(1 << 21) int slots,
    @Min(1) @Max(1 << 20) int buckets,
    @Min(100) @Max(1_000_000) int reportsPerSecond) {}
