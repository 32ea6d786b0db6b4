package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;
import java.util.function.Supplier;

/**
 * One kind of finding.
 *
 * @param key its name in JSON, text and metrics
 * @param detector makes the detector for one prefix
 * @param counters those that this kind adds to what users see, beyond the common ones
 */
@Internal
public record FindingKind(String key, Supplier<Detector> detector, List<Counter> counters) {}
