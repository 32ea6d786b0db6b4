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

/** Makes the switch decapsulate tunnels, and counts the frames by their encapsulation. */
public final class TunnelCount implements Measurement {
  private static final String NAME = "tunnels";

  private final TunnelSettings settings;
  private final Totals tally = new Totals("tunnels.tally", Unopened.CELLS);
  // False for a third-party program, which parses tunnels itself, and for Tofino, whose tunnels are
  // fixed at compile time.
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
        throw new ProgramMismatchException(
            "the tunnels of this P4 program cannot be configured; remove the tunnels section from"
                + " the config");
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

  /**
   * Builds the report from the count in each register cell, and from the latest UDP port on which a
   * tunnel was seen although the config does not list that port.
   */
  public static Report report(IntToLongFunction counts, long otherPort) {
    return report(
        Encapsulation.ON_SWITCH,
        each -> counts.applyAsLong(each.number()),
        each -> counts.applyAsLong(each.cell()),
        otherPort);
  }

  /** Builds the report for a parser that supports the given encapsulations. */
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
                  "Frames from which an encapsulation was removed to reach the inner packet, by"
                      + " type of encapsulation.",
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
                  "Tunneled frames that could not be decapsulated, so that their inner packet was"
                      + " not measured, by reason.",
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
