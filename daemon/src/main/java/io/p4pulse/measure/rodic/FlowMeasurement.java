package io.p4pulse.measure.rodic;

import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.path.Admission;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** RoDiC: the exact sizes of flows whose counters are split over switches, reported at the last. */
public final class FlowMeasurement implements Measurement {
  public static final String NAME = "flows";

  private static final Duration PACE = Duration.ofMillis(100);

  private final RodicSettings settings;
  private final WindowClock clock;
  private final RodicControl control;
  private final List<Station> stations = new ArrayList<>();
  private final Map<String, EarlyStation> early = new HashMap<>();
  private final List<LastStation> last = new ArrayList<>();
  private final Admission admission = new Admission("flow");
  private long[] runs = new long[0];
  private long nextRound;

  public FlowMeasurement(RodicSettings settings, Upstream upstream, WindowClock clock) {
    this.settings = settings;
    this.clock = clock;
    control = new RodicControl(settings.flows());
    for (Flow flow : settings.flows()) {
      if (flow.isLast()) {
        LastStation station = new LastStation(flow, upstream);
        last.add(station);
        stations.add(station);
      } else {
        EarlyStation station = new EarlyStation(flow, upstream);
        early.put(flow.name(), station);
        stations.add(station);
      }
    }
  }

  /** Answers the next switch's agent. Any thread may call. */
  public Upstream.Reply answer(Upstream.Request request) throws PeerException {
    return admission.find(early, request.flow()).answer(request, admission, clock.uptimeNanos());
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return !stations.isEmpty();
  }

  @Override
  public List<RegisterNeed> needs() {
    return control.needs();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    runs = control.load(target);
    for (int row = 0; row < runs.length; row++) {
      stations.get(row).resume(runs[row]);
    }
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    tend(target);
  }

  @Override
  public Optional<Duration> pace() {
    return isEnabled() ? Optional.of(PACE) : Optional.empty();
  }

  @Override
  public void tend(Switch target) throws SwitchException {
    if (!isEnabled() || clock.uptimeNanos() < nextRound) {
      return;
    }
    nextRound = clock.uptimeNanos() + PACE.toNanos() * 3 / 4;
    stations.forEach(Station::listen);
    List<Reading> readings = new ArrayList<>(control.read(target));
    long now = clock.uptimeNanos();
    long[] wanted = new long[runs.length];
    for (int row = 0; row < runs.length; row++) {
      wanted[row] = stations.get(row).decide(readings.get(row), now);
      if (wanted[row] != runs[row] && wanted[row] != 0) {
        control.clear(target, row);
        readings.set(row, Reading.CLEARED);
      }
    }
    if (!Arrays.equals(wanted, runs)) {
      control.setRuns(target, wanted);
      runs = wanted;
    }
    for (int row = 0; row < runs.length; row++) {
      stations.get(row).speak(readings.get(row), now);
    }
  }

  @Override
  public Report report() {
    List<Document> flows = new ArrayList<>();
    for (int row = 0; row < stations.size(); row++) {
      Flow flow = settings.flows().get(row);
      flows.add(
          Document.EMPTY
              .with("name", flow.name())
              .with("position", flow.position())
              .with("switches", flow.hops().size() + 1)
              .with("tolerated_reordering_packets", flow.hops().get(0).toleratedReordering())
              .withAll(stations.get(row).describe()));
    }
    List<Metric> metrics = new ArrayList<>(early.isEmpty() ? List.of() : admission.metrics());
    int own = Math.min(settings.series(), last.size());
    last.subList(0, own).forEach(flow -> addMetrics(flow.name(), List.of(flow), metrics));
    if (own < last.size()) {
      addMetrics(RodicSettings.OTHER, last.subList(own, last.size()), metrics);
    }
    return new Report(NAME, Document.EMPTY.with("flows", flows), metrics, List.of());
  }

  @Override
  public Document status() {
    List<Document> troubled =
        last.stream()
            .filter(LastStation::hadProblem)
            .map(flow -> Document.EMPTY.with("name", flow.name()).withAll(flow.faults()))
            .toList();
    return Document.EMPTY.with(
        NAME,
        Document.EMPTY.with("faults", troubled).with("refused_requests", admission.describe()));
  }

  private static void addMetrics(String label, List<LastStation> flows, List<Metric> metrics) {
    for (FlowTotals.Count count : FlowTotals.Count.values()) {
      flows.stream()
          .flatMapToLong(flow -> flow.totals().get(count).stream())
          .reduce(Long::sum)
          .ifPresent(
              sum ->
                  metrics.add(
                      Metric.counter("p4pulse_flow_" + count.field(), count.help(), (double) sum)
                          .labelled("flow", label)));
    }
    metrics.add(
        Metric.counter(
                "p4pulse_flow_restarts",
                "Times that the count was interrupted, and missed some packets.",
                (double) flows.stream().mapToLong(LastStation::restarts).sum())
            .labelled("flow", label));
    metrics.add(
        Metric.gauge(
                "p4pulse_flow_up",
                "Whether every switch on the path is counting.",
                flows.stream().allMatch(LastStation::isCounting) ? 1 : 0)
            .labelled("flow", label));
  }
}
