package io.p4pulse.measure.copies;

import io.p4pulse.Internal;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.List;
import java.util.Map;

/**
 * Makes the switch filter out the duplicates of a packet that a mirror port delivers, so that the
 * other measurements do not mistake them for retransmissions.
 */
public final class CopyFilter implements Measurement {
  private static final String NAME = "copies";
  private static final int STAGES = 2;
  private static final List<Count> COUNTS =
      List.of(
          new Count(
              "packets",
              "Duplicate packets, such as a mirror port delivers, that were filtered out and not"
                  + " measured."));

  private final CopySettings settings;
  private final Totals totals = new Totals("copies.tally", COUNTS.size());

  public CopyFilter(CopySettings settings) {
    this.settings = settings;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return settings.enabled();
  }

  @Override
  public List<RegisterNeed> needs() {
    int slots = settings.enabled() ? STAGES * settings.slotsPerStage() : 0;
    return RegisterNeed.of(NAME, List.of("fingerprints", "times"), slots, "copies.slots_per_stage");
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    if (!settings.enabled()) {
      Provisioning.switchOff(target, NAME);
      return;
    }
    Rule rule =
        Rule.settings(
            Map.of(
                "slots_per_stage",
                (long) settings.slotsPerStage(),
                "window",
                Provisioning.ticks(target, settings.window())));
    Provisioning.apply(
        target,
        NAME,
        Provisioning.inEffect(target, NAME, rule),
        needs(),
        () -> totals.restart(target),
        () -> {});
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (settings.enabled()) {
      totals.poll(target);
    }
  }

  @Override
  public List<Kept> kept() {
    return List.of(totals);
  }

  @Override
  public Report report() {
    return settings.enabled() ? report(totals.count(0)) : Report.disabled(NAME);
  }

  @Internal
  public static Report report(long duplicates) {
    NamedCounts counts = NamedCounts.of("p4pulse_copies_", COUNTS, duplicates);
    return new Report(NAME, counts.describe(), counts.metrics(), List.of());
  }
}
