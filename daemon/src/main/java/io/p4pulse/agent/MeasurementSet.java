package io.p4pulse.agent;

import io.p4pulse.measure.Measurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Digest;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The measurements together. One that does not fit the program is set aside; the rest go on. */
final class MeasurementSet {
  private static final Logger LOG = LoggerFactory.getLogger(MeasurementSet.class);

  private interface Work {
    void on(Measurement measurement) throws SwitchException;
  }

  private final List<Measurement> measurements;
  private final Map<String, String> mismatches = new LinkedHashMap<>();
  private final Set<String> polled = new HashSet<>();

  MeasurementSet(List<Measurement> measurements) {
    this.measurements = List.copyOf(measurements);
  }

  void attach(Switch target) throws SwitchException {
    mismatches.clear();
    forEachFitting(measurement -> measurement.attach(target));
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
    return measurements.stream()
        .filter(measurement -> polled.contains(measurement.name()))
        .map(Measurement::report)
        .toList();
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
    return measurements.stream()
        .filter(measurement -> polled.contains(measurement.name()))
        .map(Measurement::status)
        .reduce(Document.EMPTY, Document::withAll);
  }

  List<Metric> metrics(boolean switchIsUp) {
    return measurements.stream()
        .map(Measurement::name)
        .map(
            name ->
                Metric.gauge(
                        "p4pulse_measurement_up",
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
              + "); set switch.install to force to replace that program");
    }
    found.forEach((name, reason) -> LOG.warn("measurement {} is off: {}", name, reason));
  }
}
