package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.group.LocalSlaCounts;
import io.p4pulse.measure.prefix.PrefixSettings;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The ledger of one shard. It touches nothing of the monitor's, so it may run on any thread. */
@Internal
public final class ShardLedger extends Ledger {
  private final Monitor monitor;
  private PrefixSettings prefixes;
  private final AtomicReference<@Nullable SecondSummaries> spare = new AtomicReference<>();
  private SecondSummaries open = new SecondSummaries(spare::set);

  // The key of the first summary that is open.
  private long firstKey = 1;

  private final long[] latestHostLegs = new long[1 << 11];

  public ShardLedger(Monitor monitor, PrefixSettings prefixes) {
    this.prefixes = prefixes;
    this.monitor = monitor;
    monitor.pathParts.add(paths);
  }

  /** Call this only right after {@link #take}. */
  public void setPrefixes(PrefixSettings settings) {
    prefixes = settings;
  }

  /** Takes the time of each packet that counts, since time passes by the packets. */
  public void onPacket(long time) {
    open.onPacket(time);
  }

  /** Whether {@link #take} is due although the second has not ended. */
  public boolean isFull() {
    return open.isFull();
  }

  /** Hands over what has been recorded since the last call, if anything has. */
  public @Nullable SecondSummaries take() {
    if (open.isEmpty()) {
      return null;
    }
    SecondSummaries taken = open;
    firstKey += taken.byPrefix().size();
    SecondSummaries reused = spare.getAndSet(null);
    open = reused == null ? new SecondSummaries(spare::set) : reused;
    return taken;
  }

  /** A key for the summary of the prefix that holds an address. It saves looking that up again. */
  public long keyOf(long high, long low) {
    return firstKey + open.indexOf(prefixes.highOf(high), prefixes.lowOf(high, low));
  }

  /** A key is valid until its summary is handed over. The key 0 never is. */
  public boolean isCurrent(long key) {
    return key >= firstKey;
  }

  public Summary summaryAt(long key) {
    return open.at((int) (key - firstKey));
  }

  // Only a switch has this sink, and its one shard runs on the monitor's thread.
  @Override
  LocalSlaCounts.@Nullable Sink slas() {
    return monitor.slas();
  }

  @Override
  Summary overall() {
    return open.overall;
  }

  @Override
  void submit(MonitorEvent event) {
    open.events.add(event);
  }

  @Override
  void submitRoutine(MonitorEvent event) {
    if (!(event instanceof MonitorEvent.HostLeg leg) || isFirstOfItsSecond(leg)) {
      open.routineEvents.add(event);
    }
  }

  // A host's baseline takes one sample a second, and a busy host would give thousands.
  private boolean isFirstOfItsSecond(MonitorEvent.HostLeg leg) {
    int hash =
        PrefixTable.hash(leg.host().high() + (leg.isOfHandshake() ? 1 : 0), leg.host().low());
    long mark = (long) hash << Integer.SIZE ^ leg.time() / SteadyClock.SECOND;
    int slot = hash & (latestHostLegs.length - 1);
    boolean isFirst = latestHostLegs[slot] != mark;
    latestHostLegs[slot] = mark;
    return isFirst;
  }
}
