package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Selection;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Turns a user's selection into tests on networks and times, for one moment of a monitor.
 *
 * @param now on the {@link SteadyClock}
 * @param shift see {@link SteadyClock#shift}
 */
@Internal
public record Filters(Directory directory, long now, long shift) {
  /** The latest time that a selection can name, which is in the year 2255. */
  private static final long MAX_SECONDS = 9_000_000_000L;

  /**
   * One selection. Its times are nanoseconds on the steady clock.
   *
   * @param networks null if all networks are selected
   * @param namesTime whether the user has given {@code window}, {@code from} or {@code to}
   */
  public record Filter(
      @Nullable Predicate<Network> networks, long from, long to, boolean namesTime) {
    public boolean takes(Network network) {
      return networks == null || networks.test(network);
    }

    public boolean overlaps(long start, long end) {
      return end >= from && start < to;
    }

    public boolean takesAll() {
      return networks == null && from == Long.MIN_VALUE && to == Long.MAX_VALUE;
    }
  }

  /**
   * Returns the filter for a selection. The usual window applies if the selection names no time.
   */
  public Filter of(Selection selection, @Nullable Duration usualWindow) {
    Predicate<Network> networks =
        selection.prefix() == null ? null : Network.parse(selection.prefix())::overlaps;
    String owner = selection.owner();
    if (owner != null) {
      networks =
          networks == null ? directory.ownedBy(owner) : networks.and(directory.ownedBy(owner));
    }
    Instant from = selection.from();
    Instant to = selection.to();
    boolean namesTime = from != null || to != null || selection.window() != null;
    Duration window = namesTime ? selection.window() : usualWindow;
    long end = to == null ? now : steady(to);
    long start =
        from != null
            ? steady(from)
            : window == null
                ? Long.MIN_VALUE
                : end - Math.min(MAX_SECONDS * 1000, window.toMillis()) * 1_000_000;
    return new Filter(networks, start, to == null ? Long.MAX_VALUE : end, namesTime);
  }

  /** The second since 1970 that a time of the steady clock falls in. */
  long realSecond(long steadyTime) {
    return steadyTime / SteadyClock.SECOND - shift / SteadyClock.SECOND;
  }

  private long steady(Instant instant) {
    return Math.max(0, Math.min(MAX_SECONDS, instant.getEpochSecond())) * SteadyClock.SECOND
        + instant.getNano()
        + shift;
  }
}
