package io.p4pulse.measure.group;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Iterables;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.snapshot.Bins;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The agent's side of one GroupHistogram in the P4 program, which has one row for each group. Row 0
 * is for the addresses that are in no group.
 */
public final class GroupHistograms {
  private static final String MEMBERS = "groups.members";

  private final String control;
  private final List<Group> groups;
  private final List<RegisterNeed> needs = new ArrayList<>();
  private final HistogramTotals totals;

  /**
   * Creates the histograms, which are disabled if there are no groups.
   *
   * @param further additional registers that are needed only when there are groups
   */
  public GroupHistograms(String owner, List<Group> groups, List<RegisterNeed> further) {
    this.groups = List.copyOf(groups);
    control = owner + "_groups";
    totals = HistogramTotals.byRow(control, rows());
    needs.addAll(RegisterNeed.of(control, List.of("sum"), rows(), "groups"));
    needs.addAll(RegisterNeed.of(control, List.of("extremes", "verdicts"), 2 * rows(), "groups"));
    needs.addAll(RegisterNeed.of(control, List.of("weights"), rows() * Bins.COUNT, "groups"));
    needs.addAll(groups.isEmpty() ? List.of() : further);
  }

  public List<RegisterNeed> needs() {
    return List.copyOf(needs);
  }

  /**
   * Returns the totals to preserve, with any further totals that have the same rows. They start
   * from zero if the groups are renamed or reordered.
   */
  public List<Kept> kept(Kept... further) {
    return Kept.under(
        groups.stream().map(Group::name).collect(Collectors.joining("\n")),
        Stream.concat(totals.kept().stream(), Stream.of(further)).toList());
  }

  public int rows() {
    return groups.isEmpty() ? 0 : groups.size() + 1;
  }

  public String nameOf(int row) {
    return row == 0 ? Group.OTHER : groups.get(row - 1).name();
  }

  /**
   * The rows in display order: the groups as the config lists them, and then the row for all other
   * addresses.
   */
  public int[] displayOrder() {
    return IntStream.rangeClosed(1, rows()).map(row -> row % rows()).toArray();
  }

  /**
   * Loads the groups. The switch keeps its counts only if the groups and the owner's settings are
   * unchanged.
   *
   * @param ownerSettings the settings of the measurement that takes the samples
   * @param onRestart runs when the counts are cleared
   */
  public void attach(Switch target, Rule ownerSettings, Provisioning.Step onRestart)
      throws SwitchException {
    if (groups.isEmpty()) {
      Provisioning.switchOff(target, control);
      return;
    }
    List<Rule> members = memberRules(target);
    Provisioning.apply(
        target,
        control,
        Rule.settings(Map.of("rows", (long) rows(), "layout", layout(members, ownerSettings))),
        needs,
        () -> {
          totals.restart(target);
          onRestart.run();
        },
        () -> target.setRules(MEMBERS, members));
  }

  public void poll(Switch target) throws SwitchException {
    if (!groups.isEmpty()) {
      totals.poll(target);
    }
  }

  /**
   * Adds request-response pairs that the switch missed. They are divided among the groups in
   * proportion to the groups' weights in that bin.
   */
  public void add(int bin, double pairs) {
    double all = IntStream.range(0, rows()).mapToDouble(row -> totals.weight(row, bin)).sum();
    for (int row = 0; row < rows() && all > 0; row++) {
      totals.add(row, bin, pairs * totals.weight(row, bin) / all);
    }
  }

  public Distribution distribution(int row) {
    return totals.distribution(row);
  }

  private List<Rule> memberRules(Switch target) {
    Map<Network, Rule> rules = new LinkedHashMap<>();
    // IPv4-mapped addresses lie inside ::/0, but a user who writes ::/0 means only IPv6.
    rules.put(Network.ALL_IPV4, member(Network.ALL_IPV4, 0, 0));
    for (int row = 1; row < rows(); row++) {
      Duration limit = groups.get(row - 1).sla().limit();
      long ticks = limit == null ? 0 : Math.max(1, Provisioning.ticks(target, limit));
      for (Network prefix : groups.get(row - 1).prefixes()) {
        rules.put(prefix, member(prefix, row, ticks));
      }
    }
    return List.copyOf(rules.values());
  }

  private static Rule member(Network prefix, long row, long limit) {
    return new Rule(
        List.of(new Match.Prefix(prefix.address(), prefix.length())),
        "join",
        Map.of("row", row, "limit", limit));
  }

  private static long layout(List<Rule> members, Rule ownerSettings) {
    Hasher hasher = Hashing.sha256().newHasher();
    for (Rule rule : Iterables.concat(members, List.of(ownerSettings))) {
      hasher.putString(rule.key() + "" + new TreeMap<>(rule.parameters()), UTF_8);
    }
    return Integer.toUnsignedLong(hasher.hash().asInt());
  }
}
