package io.p4pulse.agent;

import com.google.common.collect.Maps;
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
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The measurements together. One that does not fit the program is set aside; the rest go on. */
final class MeasurementSet {

  private interface Work {
    void on(Measurement measurement) throws SwitchException;
  }

  private final Incidents incidents;
  private final Map<String, CounterOffsets> successions = new HashMap<>();
  private final Map<String, Kept.Origin> origins = new HashMap<>();
  private List<Measurement> measurements;
  private Consumer<Event> sink = event -> {};
  private boolean isObserved;
  private final Map<String, String> mismatches = new LinkedHashMap<>();
  private final Set<String> polled = new HashSet<>();

  MeasurementSet(List<Measurement> measurements, Incidents incidents) {
    this.incidents = incidents;
    this.measurements = List.copyOf(measurements);
  }

  void attach(Switch target) throws SwitchException {
    mismatches.clear();
    isObserved = Provisioning.isObserved(target);
    forEachFitting(measurement -> measurement.attach(target));
  }

  /** Why a newcomer would not fit where the measurement that it replaces does. Writes nothing. */
  Optional<String> refusalOf(List<Measurement> wanted, Switch target) throws SwitchException {
    for (Measurement measurement : wanted) {
      try {
        if (!measurements.contains(measurement) && !mismatches.containsKey(measurement.name())) {
          measurement.attach(new DryRunSwitch(target));
        }
      } catch (ProgramMismatchException e) {
        return Optional.of(
            "the switch cannot take the new " + measurement.name() + ": " + e.getMessage());
      }
    }
    return Optional.empty();
  }

  /** Attaches only some, on a connection on which the rest go on. */
  void attach(Switch target, List<Measurement> some) throws SwitchException {
    forEachFitting(
        measurement -> {
          if (some.contains(measurement)) {
            measurement.attach(target);
          }
        });
  }

  /** Returns the newcomers, which go on from the totals of those that they replace. */
  List<Measurement> replaceBy(List<Measurement> wanted) {
    Map<String, long[]> totals = save();
    Map<String, Report> last = Maps.uniqueIndex(reports(), Report::name);
    List<Measurement> fresh = wanted.stream().filter(each -> !measurements.contains(each)).toList();
    for (Measurement measurement : fresh) {
      String name = measurement.name();
      restore(
          measurement,
          totals,
          polled.remove(name) ? Kept.Origin.RELOAD : origins.getOrDefault(name, Kept.Origin.STOP));
      measurement.reportTo(sink);
      mismatches.remove(name);
      Optional.ofNullable(last.get(name))
          .ifPresent(report -> successions.put(name, new CounterOffsets(report)));
    }
    measurements = List.copyOf(wanted);
    return fresh;
  }

  Map<String, long[]> save() {
    Map<String, long[]> totals = new HashMap<>();
    measurements.forEach(each -> each.kept().forEach(part -> totals.put(part.key(), part.save())));
    return totals;
  }

  void restore(Map<String, long[]> totals, Kept.Origin origin) {
    measurements.forEach(measurement -> restore(measurement, totals, origin));
  }

  private void restore(Measurement measurement, Map<String, long[]> totals, Kept.Origin origin) {
    origins.put(measurement.name(), origin);
    for (Kept part : measurement.kept()) {
      long[] words = totals.get(part.key());
      if (words != null && words.length == part.save().length) {
        part.restore(words, origin);
      }
    }
  }

  void reportTo(Consumer<Event> given) {
    sink = given;
    measurements.forEach(measurement -> measurement.reportTo(given));
  }

  void poll(Switch target) throws SwitchException {
    forEachFitting(
        measurement -> {
          measurement.poll(target);
          polled.add(measurement.name());
        });
  }

  void tend(Switch target) throws SwitchException {
    forEachFitting(measurement -> measurement.tend(target));
  }

  /** The shortest of the measurements' paces and the given one. */
  Duration pace(Duration longest) {
    return measurements.stream()
        .flatMap(measurement -> measurement.pace().stream())
        .reduce(longest, (first, second) -> first.compareTo(second) < 0 ? first : second);
  }

  void onDigest(Digest digest) {
    measurements.forEach(measurement -> measurement.onDigest(digest));
  }

  List<Report> reports() {
    List<Report> reports = new ArrayList<>();
    for (Measurement measurement : measurements) {
      CounterOffsets succession = successions.get(measurement.name());
      if (polled.contains(measurement.name())) {
        reports.add(
            succession == null ? measurement.report() : succession.raise(measurement.report()));
      } else if (succession != null) {
        reports.add(succession.last());
      }
    }
    return reports;
  }

  Map<String, String> withoutReport() {
    return measurements.stream()
        .map(Measurement::name)
        .filter(name -> !polled.contains(name))
        .collect(
            Collectors.toMap(
                name -> name,
                name -> mismatches.getOrDefault(name, "the switch has not been read yet")));
  }

  Document describe() {
    Document all = Document.EMPTY;
    for (Measurement measurement : measurements) {
      String name = measurement.name();
      all =
          all.with(
              name,
              Document.EMPTY
                  .with("available", isAvailable(name))
                  .with("reason", mismatches.get(name)));
    }
    return all;
  }

  /** What the measurements add to the status. */
  Document status() {
    List<Measurement> ready =
        measurements.stream().filter(measurement -> polled.contains(measurement.name())).toList();
    return ready.stream()
        .map(Measurement::status)
        .reduce(Document.EMPTY, Document::withAll)
        .with(
            "sizing",
            ready.stream()
                .flatMap(measurement -> measurement.sizing().stream())
                .distinct()
                .map(Sizing::describe)
                .toList());
  }

  List<Metric> metrics(boolean switchIsUp) {
    return measurements.stream()
        .map(Measurement::name)
        .map(
            name ->
                Metric.gauge(
                        SwitchState.MEASUREMENT_UP,
                        "Whether a measurement fits the switch's program and is being read.",
                        switchIsUp && isAvailable(name) ? 1 : 0)
                    .labelled("measurement", name))
        .toList();
  }

  private boolean isAvailable(String name) {
    return polled.contains(name) && !mismatches.containsKey(name);
  }

  private void forEachFitting(Work work) throws SwitchException {
    Map<String, String> found = new LinkedHashMap<>();
    for (Measurement measurement : measurements) {
      try {
        if (!mismatches.containsKey(measurement.name())) {
          work.on(measurement);
        }
      } catch (ProgramMismatchException e) {
        found.put(measurement.name(), Objects.toString(e.getMessage()));
      }
    }
    mismatches.putAll(found);
    if (!mismatches.isEmpty()
        && measurements.stream()
            .filter(Measurement::isEnabled)
            .allMatch(measurement -> mismatches.containsKey(measurement.name()))) {
      throw new SwitchException(
          "no measurement fits the program on the switch ("
              + mismatches.values().iterator().next()
              + (isObserved ? ")" : "); set switch.install to force to replace that program"));
    }
    found.forEach((name, reason) -> incidents.add("measurement " + name + " is off: " + reason));
  }
}
