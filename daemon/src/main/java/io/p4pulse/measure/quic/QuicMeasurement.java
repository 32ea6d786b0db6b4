package io.p4pulse.measure.quic;

import io.p4pulse.Internal;
import io.p4pulse.measure.HistogramTotals;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.Strain;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Measures the round-trip time of QUIC connections from the spin bit, which changes once per round
 * trip. Each change of the bit is called an edge.
 */
public final class QuicMeasurement implements Measurement {
  private static final String NAME = "quic";
  private static final long NO_PORT = 1 << 16;

  // The counters, in the order of their register cells.
  private static final List<Count> COUNTS =
      List.of(
          new Count("packets", "UDP packets that were recognized as QUIC."),
          new Count(
              "packets_without_slot",
              "QUIC packets that were not measured, because another connection occupied their slot"
                  + " in the table (see quic.slots)."),
          new Count(
              "unproven_edges",
              "Changes of the QUIC spin bit that gave no RTT sample, because the connection might"
                  + " be setting the bit at random."),
          new Count(
              "irregular_edges",
              "Changes of the QUIC spin bit that gave no RTT sample, because they came at or soon"
                  + " after a pause or an out-of-order packet."));

  private static final int PACKETS = 0;
  private static final int WITHOUT_SLOT = 1;

  private final QuicSettings settings;
  private final HistogramTotals histogram = new HistogramTotals(NAME, 1);
  private final Totals totals = new Totals("quic.tally", COUNTS.size());

  private final Strain strain = new Strain();

  public QuicMeasurement(QuicSettings settings) {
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
    int slots = settings.enabled() ? settings.slots() : 0;
    List<String> perDirectionRegisters =
        List.of(
            "spins",
            "runs",
            "last_runs",
            "expected_runs",
            "evidence",
            "streaks",
            "edges",
            "periods");
    return Stream.of(
            RegisterNeed.of(NAME, List.of("owners", "times", "last_flippers"), slots, "quic.slots"),
            RegisterNeed.of(NAME, perDirectionRegisters, 2 * slots, "quic.slots"))
        .flatMap(List::stream)
        .toList();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    if (!settings.enabled()) {
      Provisioning.switchOff(target, NAME);
      return;
    }
    Provisioning.apply(
        target,
        NAME,
        Provisioning.inEffect(target, NAME, settingsRule(target)),
        needs(),
        () -> {
          histogram.restart(target);
          totals.restart(target);
        },
        () -> histogram.loadBins(target));
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (settings.enabled()) {
      histogram.poll(target);
      totals.poll(target);
      strain.update(totals.get(PACKETS), totals.get(WITHOUT_SLOT));
    }
  }

  @Override
  public List<Kept> kept() {
    return Stream.concat(histogram.kept().stream(), Stream.of(totals)).toList();
  }

  @Override
  public Report report() {
    return settings.enabled()
        ? report(
            histogram.distribution(),
            IntStream.range(0, COUNTS.size()).mapToLong(totals::count).toArray())
        : Report.disabled(NAME);
  }

  /**
   * Builds the report. The values are, in order, the counts of packets, packets without a slot,
   * unproven edges and irregular edges.
   */
  @Internal
  public static Report report(Distribution distribution, long... values) {
    NamedCounts counts = NamedCounts.of("p4pulse_quic_", COUNTS, values);
    long samples = Math.round(distribution.count());
    Document document =
        Document.EMPTY
            .with("samples", samples)
            .withAll(distribution.summary())
            .withAll(counts.describe());
    Series series =
        new Series(
            NAME,
            "p4pulse_quic_rtt_seconds",
            "End-to-end round-trip time of QUIC connections, measured between two changes of the"
                + " spin bit.",
            Map.of(),
            samples,
            distribution);
    return new Report(
        NAME, document.withAll(distribution.histogram()), counts.metrics(), List.of(series));
  }

  @Override
  public List<Sizing> sizing() {
    return strain.verdict("quic.slots", settings.slots(), QuicSettings.MAX_SLOTS, "packets");
  }

  private Rule settingsRule(Switch target) {
    Map<String, Long> parameters = new HashMap<>();
    parameters.put("slots", (long) settings.slots());
    parameters.put("longest", Provisioning.ticks(target, settings.longestRtt()));
    for (int i = 0; i < QuicSettings.MAX_PORTS; i++) {
      parameters.put("port_" + i, i < settings.ports().size() ? settings.ports().get(i) : NO_PORT);
    }
    return Rule.settings(parameters);
  }
}
