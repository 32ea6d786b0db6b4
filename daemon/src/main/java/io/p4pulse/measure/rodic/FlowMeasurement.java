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

/**
 * Counts the packets of flows exactly with RoDiC. A flow's counter is split over the switches on
 * its path, and the last switch reports the count.
 */
public final class FlowMeasurement implements Measurement {
  public static final String NAME = "flows";

  private static final Duration PACE = Duration.ofMillis(100);

  private final RodicSettings settings;
  private final WindowClock clock;
  private final RodicControl control;
  private final List<PathSwitch> pathSwitches = new ArrayList<>();
  private final Map<String, UpstreamSwitch> early = new HashMap<>();
  private final List<LastSwitch> last = new ArrayList<>();
  private final Admission admission = new Admission("flow");
  private long[] runs = new long[0];
  private long nextRound;

  public FlowMeasurement(RodicSettings settings, Upstream upstream, WindowClock clock) {
    this.settings = settings;
    this.clock = clock;
    control = new RodicControl(settings.flows());
    for (Flow flow : settings.flows()) {
      if (flow.isLast()) {
        LastSwitch pathSwitch = new LastSwitch(flow, upstream);
        last.add(pathSwitch);
        pathSwitches.add(pathSwitch);
      } else {
        UpstreamSwitch pathSwitch = new UpstreamSwitch(flow, upstream);
        early.put(flow.name(), pathSwitch);
        pathSwitches.add(pathSwitch);
      }
    }
  }

  /** Answers a request from the next switch's agent. Any thread may call this. */
  public Upstream.Reply answer(Upstream.Request request) throws PeerException {
    return admission.find(early, request.flow()).answer(request, admission, clock.uptimeNanos());
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return !pathSwitches.isEmpty();
  }

  @Override
  public List<RegisterNeed> needs() {
    return control.needs();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    runs = control.load(target);
    for (int row = 0; row < runs.length; row++) {
      pathSwitches.get(row).resume(runs[row]);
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
    pathSwitches.forEach(PathSwitch::receiveMessages);
    List<Reading> readings = new ArrayList<>(control.read(target));
    long now = clock.uptimeNanos();
    long[] wanted = new long[runs.length];
    for (int row = 0; row < runs.length; row++) {
      wanted[row] = pathSwitches.get(row).decide(readings.get(row), now);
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
      pathSwitches.get(row).sendMessages(readings.get(row), now);
    }
  }

  @Override
  public Report report() {
    List<Document> flows = new ArrayList<>();
    for (int row = 0; row < pathSwitches.size(); row++) {
      Flow flow = settings.flows().get(row);
      flows.add(
          Document.EMPTY
              .with("name", flow.name())
              .with("position", flow.position())
              .with("switches", flow.hops().size() + 1)
              .with("tolerated_reordering_packets", flow.hops().get(0).toleratedReordering())
              .withAll(pathSwitches.get(row).describe()));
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
    List<Document> withProblems =
        last.stream()
            .filter(LastSwitch::hadProblem)
            .map(flow -> Document.EMPTY.with("name", flow.name()).withAll(flow.faults()))
            .toList();
    return Document.EMPTY.with(
        NAME,
        Document.EMPTY.with("faults", withProblems).with("refused_requests", admission.describe()));
  }

  private static void addMetrics(String label, List<LastSwitch> flows, List<Metric> metrics) {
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
                "Times that the counting of a configured flow was interrupted, for example by a"
                    + " switch restart, so that some packets were not counted.",
                (double) flows.stream().mapToLong(LastSwitch::restarts).sum())
            .labelled("flow", label));
    metrics.add(
        Metric.gauge(
                "p4pulse_flow_up",
                "1 if every switch on the path of a configured flow is counting its packets, and 0"
                    + " otherwise.",
                flows.stream().allMatch(LastSwitch::isCounting) ? 1 : 0)
            .labelled("flow", label));
  }
}
