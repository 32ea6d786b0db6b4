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

/** Chooses whose requests are timed, and sizes the guard against retransmissions. */
public final class FlowGuard implements Measurement {

  private static final String NAME = "guard";
  private static final String HOLDING = "guard.holding.settings";
  private static final int REPEATED = 0;
  private static final int EVICTED = 1;
  private static final String NETWORKS = "flows.local_networks";
  // In the order of their cells.
  private static final List<Count> COUNTS =
      List.of(
          new Count(
              "repeated_segments",
              "Retransmissions and keep-alives that were kept from giving samples."),
          new Count(
              "evicted_flows", "Flows, finished or not, whose guard slot went to another flow."),
          new Count(
              "unguarded_segments",
              "Segments that were not timed, because other flows held their guard slots."));

  private final List<Network> localNetworks;
  private final int slots;
  private final Duration hold;
  private final Turnover turnover;
  private final NewerTotals packets = new NewerTotals("guard.packets", 1);
  private final NewerTotals unguarded = new NewerTotals("guard.unguarded", 1);
  private final Totals totals = new Totals("guard.tally", EVICTED + 1);

  /** With no local networks, every source is local. With no slots, it only loads the networks. */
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
    turnover = new Turnover(slots, clock);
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
      turnover.update(totals.get(EVICTED));
    }
  }

  @Override
  public List<Sizing> sizing() {
    return turnover.sizing();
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
      // Mapped IPv4 lies inside ::/0, which a user means for IPv6 alone.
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
