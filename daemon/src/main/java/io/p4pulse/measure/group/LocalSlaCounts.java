package io.p4pulse.measure.group;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Counts the RTT samples within and over the SLA limit of each local group, when a switch does the
 * measuring. The switch's RTT table times only remote hosts, so these samples come from the network
 * RTTs in its digests. Only the agent's thread may use this class.
 */
@Internal
public final class LocalSlaCounts {
  /**
   * Receives a network RTT of the host with this address. The weight is the number of samples that
   * it represents.
   */
  public interface Sink {
    void add(long high, long low, long nanos, long weight);
  }

  private final Map<String, Long> within = new HashMap<>();
  private final Map<String, Long> over = new HashMap<>();

  /** Returns the sink for samples, or null if no group within the local networks has an SLA. */
  public @Nullable Sink sinkFor(List<Group> groups, List<Network> localNetworks) {
    Map<Integer, Duration> limits = new HashMap<>();
    for (int index = 0; index < groups.size(); index++) {
      Duration limit = groups.get(index).sla().limit();
      if (limit != null && groups.get(index).isWithin(localNetworks)) {
        limits.put(index, limit);
      }
    }
    if (limits.isEmpty()) {
      return null;
    }
    GroupTable table = new GroupTable(groups);
    return (high, low, nanos, weight) -> {
      int index = table.indexOf(high, low);
      Duration limit = limits.get(index);
      if (limit != null) {
        (nanos > limit.toNanos() ? over : within)
            .merge(groups.get(index).name(), weight, Long::sum);
      }
    };
  }

  public long within(String group) {
    return within.getOrDefault(group, 0L);
  }

  public long over(String group) {
    return over.getOrDefault(group, 0L);
  }
}
