package io.p4pulse.measure.tunnels;

import io.p4pulse.Internal;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.packet.Encapsulation;
import io.p4pulse.packet.Unopened;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntToLongFunction;
import java.util.function.ToLongFunction;

/** Has the switch open tunnels, and counts frames by what they were in. */
public final class TunnelCount implements Measurement {
  private static final String NAME = "tunnels";

  private final TunnelSettings settings;
  private final Totals tally = new Totals("tunnels.tally", Unopened.CELLS);
  // Another program parses tunnels itself, and Tofino's are fixed when it is compiled.
  private boolean isInProgram = true;
  private long otherPort;

  public TunnelCount(TunnelSettings settings) {
    this.settings = settings;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return isInProgram;
  }

  @Override
  public List<RegisterNeed> needs() {
    return List.of();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    isInProgram = target.hasTable(NAME + ".settings");
    if (!isInProgram) {
      if (!settings.equals(TunnelSettings.DEFAULT)) {
        throw new ProgramMismatchException("the program does not let a config choose its tunnels");
      }
      return;
    }
    Rule rule =
        Rule.settings(
            Map.of(
                "opens", (long) settings.opened(),
                "by_vlan",
                    Provisioning.flag(settings.separateBy().contains(TunnelSettings.Realm.VLAN)),
                "by_vni",
                    Provisioning.flag(settings.separateBy().contains(TunnelSettings.Realm.VNI))));
    List<Rule> ports = new ArrayList<>();
    settings
        .byPort()
        .forEach(
            (port, tunnel) ->
                ports.add(
                    new Rule(
                        List.of(Match.exact(port)),
                        "expect",
                        Map.of("encapsulation", (long) tunnel.number()))));
    Provisioning.apply(
        target,
        NAME,
        Provisioning.inEffect(target, NAME, rule),
        needs(),
        () -> tally.restart(target),
        () -> Provisioning.preferRules(target, NAME + ".ports", ports));
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (isInProgram) {
      tally.poll(target);
      otherPort =
          tally.count(Unopened.OTHER_PORT.cell()) == 0
              ? 0
              : Totals.read(target, NAME + ".other_port", 1).get(0);
    }
  }

  @Override
  public List<Kept> kept() {
    return List.of(tally);
  }

  @Override
  public Report report() {
    return isInProgram ? report(tally::count, otherPort) : Report.disabled(NAME);
  }

  /** Takes the count of each cell, and the latest port of a tunnel that was not expected there. */
  public static Report report(IntToLongFunction counts, long otherPort) {
    return report(
        Encapsulation.ON_SWITCH,
        each -> counts.applyAsLong(each.number()),
        each -> counts.applyAsLong(each.cell()),
        otherPort);
  }

  /** The same for a parser that knows these encapsulations. */
  @Internal
  public static Report report(
      List<Encapsulation> known,
      ToLongFunction<Encapsulation> openedCounts,
      ToLongFunction<Unopened> unopenedCounts,
      long otherPort) {
    List<Metric> metrics = new ArrayList<>();
    Document opened = Document.EMPTY;
    for (Encapsulation each : known) {
      long count = openedCounts.applyAsLong(each);
      opened = opened.with(each.key(), count);
      metrics.add(
          Metric.counter(
                  "p4pulse_tunnels_opened",
                  "Frames in which an encapsulation was opened.",
                  (double) count)
              .labelled("encapsulation", each.key()));
    }
    Document unopened = Document.EMPTY;
    for (Unopened each : Unopened.values()) {
      long count = unopenedCounts.applyAsLong(each);
      unopened = unopened.with(each.key(), count);
      metrics.add(
          Metric.counter(
                  "p4pulse_tunnels_unopened",
                  "Frames whose inner packet was not reached.",
                  (double) count)
              .labelled("reason", each.key()));
    }
    Document document =
        Document.EMPTY
            .with("opened", opened)
            .with("unopened_by_reason", unopened)
            .with("other_port", otherPort == 0 ? null : otherPort);
    return new Report(NAME, document, metrics, List.of());
  }
}
