package io.p4pulse.agent;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.Sizing;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Digest;
import io.p4pulse.target.DryRunSwitch;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All the measurements of an agent. A measurement that fails, or does not fit the switch's program,
 * is turned off while the others continue.
 */
final class MeasurementSet {
  /** The part of a snapshot that comes from the measurements. */
  record Summary(
      List<Report> reports,
      Map<String, String> withoutReport,
      Document status,
      List<Metric> metrics) {}

  private interface Work {
    void on(Supervisor supervisor) throws SwitchException;
  }

  private final Incidents incidents;
  private List<Supervisor> supervisors;
  private Consumer<Event> sink = event -> {};
  private boolean isObserved;

  MeasurementSet(List<Measurement> measurements, Incidents incidents) {
    this.incidents = incidents;
    supervisors = measurements.stream().map(each -> new Supervisor(each, incidents)).toList();
  }

  void attach(Switch target) throws SwitchException {
    isObserved = Provisioning.isObserved(target);
    attach(target, supervisors);
  }

  /** Attaches only the given measurements, while the others continue on the same connection. */
  void attach(Switch target, List<Supervisor> some) throws SwitchException {
    for (Supervisor supervisor : some) {
      supervisor.attach(target);
    }
    announceMismatches(some);
  }

  /**
   * Returns the reason why a new measurement would not fit the switch, although the measurement
   * that it replaces does. Writes nothing to the switch.
   */
  Optional<String> refusalOf(List<Measurement> wanted, Switch target) throws SwitchException {
    for (Measurement measurement : wanted) {
      Supervisor old = named(measurement.name());
      try {
        if (old == null || (!old.measurement().equals(measurement) && old.reason() == null)) {
          measurement.attach(new DryRunSwitch(target));
        }
      } catch (ProgramMismatchException e) {
        return Optional.of(
            "the switch cannot run the new measurement "
                + measurement.name()
                + ": "
                + e.getMessage());
      } catch (RuntimeException e) {
        return Optional.of(
            "the new measurement "
                + measurement.name()
                + " failed with an internal error in p4pulse: "
                + e);
      }
    }
    return Optional.empty();
  }

  /**
   * Changes to the wanted measurements, and returns the new ones. Each continues from the totals of
   * the measurement that it replaces.
   */
  List<Supervisor> replaceBy(List<Measurement> wanted) {
    List<Supervisor> next = new ArrayList<>();
    List<Supervisor> added = new ArrayList<>();
    for (Measurement measurement : wanted) {
      Supervisor old = named(measurement.name());
      if (old != null && old.measurement().equals(measurement)) {
        next.add(old);
        continue;
      }
      Supervisor replacement = new Supervisor(measurement, incidents);
      if (old != null) {
        replacement.takeOverFrom(old);
      }
      replacement.call(each -> each.reportTo(sink));
      next.add(replacement);
      added.add(replacement);
    }
    supervisors = next;
    return added;
  }

  Map<String, long[]> save() {
    Map<String, long[]> totals = new HashMap<>();
    supervisors.forEach(supervisor -> totals.putAll(supervisor.save()));
    return totals;
  }

  void restore(Map<String, long[]> totals, Kept.Origin origin) {
    supervisors.forEach(supervisor -> supervisor.restore(totals, origin));
  }

  void reportTo(Consumer<Event> given) {
    sink = given;
    supervisors.forEach(supervisor -> supervisor.call(each -> each.reportTo(given)));
  }

  void poll(Switch target) throws SwitchException {
    forEachFitting(supervisor -> supervisor.poll(target));
  }

  void tend(Switch target) throws SwitchException {
    forEachFitting(supervisor -> supervisor.run(each -> each.tend(target)));
  }

  /**
   * Returns the shortest interval at which a measurement needs tending, but at most {@code
   * longest}.
   */
  Duration pace(Duration longest) {
    return supervisors.stream()
        .map(supervisor -> supervisor.query(each -> each.pace().orElse(longest), longest))
        .reduce(longest, (first, second) -> first.compareTo(second) < 0 ? first : second);
  }

  void onDigest(Digest digest) {
    for (Supervisor supervisor : supervisors) {
      supervisor.onDigest(digest);
    }
  }

  Summary summary(boolean switchIsUp) {
    List<Supervisor.View> views = new ArrayList<>();
    Map<String, String> withoutReport = new HashMap<>();
    Document states = Document.EMPTY;
    List<Metric> metrics = new ArrayList<>();
    for (Supervisor each : supervisors) {
      Supervisor.View view = each.view();
      if (view != null) {
        views.add(view);
      } else {
        String reason = Objects.toString(each.reason(), "the switch has not been read yet");
        withoutReport.put(each.name(), reason);
        each.query(Measurement::furtherNames, List.<String>of())
            .forEach(name -> withoutReport.put(name, reason));
      }
      states =
          states.with(
              each.name(),
              Document.EMPTY.with("available", each.isAvailable()).with("reason", each.reason()));
      metrics.add(
          Metric.gauge(
                  SwitchState.MEASUREMENT_UP,
                  "Whether a measurement fits the switch's program and is being read.",
                  switchIsUp && each.isAvailable() ? 1 : 0)
              .labelled("measurement", each.name()));
      metrics.add(
          Metric.counter(
                  "p4pulse_measurement_failures",
                  "Number of times that an internal error in p4pulse turned a measurement off.",
                  (double) each.failures())
              .labelled("measurement", each.name()));
    }
    Document status =
        views.stream()
            .map(Supervisor.View::status)
            .reduce(Document.EMPTY.with("measurements", states), Document::withAll)
            .with(
                "sizing",
                views.stream()
                    .flatMap(view -> view.sizing().stream())
                    .distinct()
                    .map(Sizing::describe)
                    .toList());
    return new Summary(
        views.stream()
            .flatMap(view -> Stream.concat(Stream.of(view.report()), view.further().stream()))
            .toList(),
        withoutReport,
        status,
        metrics);
  }

  private @Nullable Supervisor named(String name) {
    return supervisors.stream().filter(each -> each.name().equals(name)).findFirst().orElse(null);
  }

  private void forEachFitting(Work work) throws SwitchException {
    List<Supervisor> fitting =
        supervisors.stream().filter(each -> each.mismatch() == null).toList();
    for (Supervisor supervisor : fitting) {
      work.on(supervisor);
    }
    announceMismatches(fitting);
  }

  private void announceMismatches(List<Supervisor> tried) throws SwitchException {
    Optional<String> first =
        supervisors.stream().map(Supervisor::mismatch).filter(Objects::nonNull).findFirst();
    if (first.isPresent()
        && supervisors.stream()
            .allMatch(
                each -> each.mismatch() != null || !each.query(Measurement::isEnabled, true))) {
      throw new SwitchException(
          "no measurement fits the program on the switch ("
              + first.get()
              + (isObserved ? ")" : "); set switch.install to force to replace that program"));
    }
    for (Supervisor each : tried) {
      if (each.mismatch() != null) {
        incidents.add("measurement " + each.name() + " is off: " + each.mismatch());
      }
    }
  }
}
