package io.p4pulse.measure.group;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The samples within and over the SLA limit of each local group, on a switch. Its table of RTTs
 * times only remote ends, so these come from the network RTTs in its digests. Only the agent's
 * thread may call.
 */
@Internal
public final class LocalSlaCounts {
  /** Takes a network RTT of the end with this address. It stands for so many samples. */
  public interface Sink {
    void add(long high, long low, long nanos, long weight);
  }

  private final Map<String, Long> within = new HashMap<>();
  private final Map<String, Long> over = new HashMap<>();

  /** It is null if no group within the local networks has an SLA. */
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
