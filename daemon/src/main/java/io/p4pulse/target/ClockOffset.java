package io.p4pulse.target;

/**
 * The offset that converts a data plane's timestamp to the time that all switches share. The true
 * offset is within {@code uncertaintyNanos} of {@code nanos}.
 */
public record ClockOffset(long nanos, long uncertaintyNanos) {}
