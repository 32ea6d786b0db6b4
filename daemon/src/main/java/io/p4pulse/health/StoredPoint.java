package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import org.jspecify.annotations.Nullable;

/**
 * One point of a history on disk. Its times are seconds since 1970.
 *
 * @param prefix null for all traffic
 * @param rtt the median in seconds, or 0 if there is no sample
 */
@Internal
public record StoredPoint(
    @Nullable Network prefix, long start, long end, float rtt, float rttP95, Counts counts) {}
