package io.p4pulse.target;

/** What turns a data plane's time into the common time, give or take the uncertainty. */
public record ClockOffset(long nanos, long uncertaintyNanos) {}
