package io.p4pulse.measure.guard;

import io.p4pulse.Internal;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.NewerTotals;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.Totals;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Configures the guard, the table with which a switch recognizes retransmissions so that they give
 * no false RTT samples. It also loads the local networks, which select the senders whose requests
 * are timed.
 */
public final class FlowGuard implements Measurement {

  private static final String NAME = "guard";
  private static final String HOLDING = "guard.holding.settings";
  private static final int REPEATED = 0;
  private static final int EVICTED = 1;
  private static final String NETWORKS = "flows.local_networks";
  // The counters, in the order of their register cells.
  private static final List<Count> COUNTS =
      List.of(
          new Count(
              "repeated_segments",
              "TCP retransmissions and keep-alives that were excluded from RTT measurement, because"
                  + " their ACKs are ambiguous."),
          new Count(
              "evicted_flows",
              "TCP flows, finished or not, that were evicted from the table that recognizes"
                  + " retransmissions to make room for another flow."),
          new Count(
              "unguarded_segments",
              "TCP segments whose RTT was not measured, because the table that recognizes"
                  + " retransmissions had no free slot for their flow (see rtt.guard_slots)."));

  private final List<Network> localNetworks;
  private final int slots;
  private final Duration hold;
  private final GuardSizeAdvisor sizeAdvisor;
  private final NewerTotals packets = new NewerTotals("guard.packets", 1);
  private final NewerTotals unguarded = new NewerTotals("guard.unguarded", 1);
  private final Totals totals = new Totals("guard.tally", EVICTED + 1);

  /**
   * If there are no local networks, every source counts as local. With 0 slots the guard is
   * disabled, and only the networks are loaded.
   */
  public FlowGuard(List<Network> localNetworks, int slots) {
    this(localNetworks, slots, WindowClock.real());
  }

  public FlowGuard(List<Network> localNetworks, int slots, WindowClock clock) {
    this(localNetworks, slots, Duration.ZERO, clock);
  }

  /** A flow with data in flight keeps its slot until it has been silent for {@code hold}. */
  @Internal
  public FlowGuard(List<Network> localNetworks, int slots, Duration hold, WindowClock clock) {
    this.hold = hold;
    sizeAdvisor = new GuardSizeAdvisor(slots, clock);
    this.localNetworks = List.copyOf(localNetworks);
    this.slots = slots;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return slots > 0;
  }

  @Override
  public List<RegisterNeed> needs() {
    return RegisterNeed.of(
        NAME, List.of("owners", "initials", "highs", "floors"), slots, "rtt.guard_slots");
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    if (!isEnabled()) {
      if (target.hasTable(NETWORKS)) {
        Provisioning.preferRules(target, NETWORKS, networkRules());
      }
      return;
    }
    packets.attach(target);
    unguarded.attach(target);
    Provisioning.apply(
        target,
        NAME,
        Provisioning.inEffect(target, NAME, Rule.settings(Map.of("slots", (long) slots))),
        needs(),
        () -> {
          totals.restart(target);
          packets.restart(target);
          unguarded.restart(target);
        },
        () -> Provisioning.preferRules(target, NETWORKS, networkRules()));
    if (target.hasTable(HOLDING)) {
      Provisioning.preferRules(
          target,
          HOLDING,
          List.of(Rule.settings(Map.of("longest_silence", Provisioning.ticks(target, hold)))));
    }
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (isEnabled()) {
      totals.poll(target);
      packets.poll(target);
      unguarded.poll(target);
      sizeAdvisor.update(totals.get(EVICTED));
    }
  }

  @Override
  public List<Sizing> sizing() {
    return sizeAdvisor.sizing();
  }

  @Override
  public List<Kept> kept() {
    return List.of(totals, packets.kept(), unguarded.kept());
  }

  @Override
  public Report report() {
    if (!isEnabled()) {
      return Report.disabled(NAME);
    }
    return report(
        totals.count(REPEATED), totals.count(EVICTED), unguarded.countOrZero(0), packets.count(0));
  }

  /** The number of TCP packets is null if it is unknown. */
  @Internal
  public static Report report(
      long repeatedSegments, long evictedFlows, long unguardedSegments, @Nullable Long tcpPackets) {
    NamedCounts counts =
        NamedCounts.of("p4pulse_guard_", COUNTS, repeatedSegments, evictedFlows, unguardedSegments);
    return new Report(
        NAME, counts.describe().with("tcp_packets", tcpPackets), counts.metrics(), List.of());
  }

  private List<Rule> networkRules() {
    Map<Network, Boolean> isLocal = new LinkedHashMap<>();
    if (localNetworks.isEmpty()) {
      isLocal.put(Network.EVERYTHING, true);
    } else {
      // IPv4-mapped addresses lie inside ::/0, but a user who writes ::/0 means only IPv6.
      isLocal.put(Network.ALL_IPV4, false);
      localNetworks.forEach(network -> isLocal.put(network, true));
    }
    List<Rule> rules = new ArrayList<>();
    isLocal.forEach(
        (network, local) ->
            rules.add(
                new Rule(
                    List.of(new Match.Prefix(network.address(), network.length())),
                    "classify",
                    Map.of("is_local", Provisioning.flag(local)))));
    return rules;
  }
}
