package io.p4pulse.analysis;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Captures;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.FrameSource;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.measure.fridge.Load;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import java.util.EnumMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The traffic for which {@code plan} sizes a config.
 *
 * @param segments the TCP segments with new data, and their RTTs; null if there are none
 */
public record PlanInput(Map<Pair, Requests> pairs, @Nullable Requests segments) {
  /** The rate and the delays of one type of request, and the fraction that gets a response. */
  public record Requests(Load load, double answered) {}

  public static PlanInput described(
      List<Pair> types, double rate, double answered, Distribution delays) {
    Requests flow = new Requests(new Load(rate, delays), answered);
    Map<Pair, Requests> pairs = new EnumMap<>(Pair.class);
    types.forEach(type -> pairs.put(type, flow));
    return new PlanInput(pairs, types.contains(Pair.TCP_DATA) ? flow : null);
  }

  /** Measures the traffic in a capture. The rates are averages over the whole capture. */
  public static PlanInput measured(String capture, List<Pair> types, Consumer<String> warn)
      throws CaptureException {
    return new Captures(List.of(capture)).read(frames -> measured(frames, types, warn));
  }

  private static PlanInput measured(FrameSource frames, List<Pair> types, Consumer<String> warn)
      throws CaptureException {
    LongSummaryStatistics times = new LongSummaryStatistics();
    Map<String, Report> reports;
    try (ExactEngine engine = Engines.exact(null)) {
      for (Frame frame = new Frame(); frames.next(frame); ) {
        engine.accept(frame);
        if (frame.time() != Frame.NO_TIME) {
          times.accept(frame.time());
        }
      }
      frames.warnings().forEach(warn);
      reports = Maps.uniqueIndex(engine.finish().reports(), Report::name);
    }
    double seconds = Math.max(1e-6, (times.getMax() - times.getMin()) / 1e9);
    Report delay = requireNonNull(reports.get("delay"));
    Map<Pair, Requests> pairs = new EnumMap<>(Pair.class);
    for (Pair type : types) {
      Series series =
          delay.series().stream()
              .filter(each -> each.title().equals(type.key()))
              .findFirst()
              .orElseThrow();
      flow(series.distribution(), count(delay, type.key(), "requests"), seconds)
          .ifPresent(found -> pairs.put(type, found));
    }
    Report rtt = requireNonNull(reports.get("rtt"));
    double segments = count(rtt, "segments", "recorded");
    return new PlanInput(
        pairs, flow(rtt.series().get(0).distribution(), segments, seconds).orElse(null));
  }

  private static double count(Report report, String section, String field) {
    return ((Document) requireNonNull(report.document().fields().get(section)))
        .number(field)
        .orElseThrow();
  }

  private static Optional<Requests> flow(Distribution delays, double requests, double seconds) {
    return delays.count() == 0
        ? Optional.empty()
        : Optional.of(
            new Requests(
                new Load(requests / seconds, delays), Math.min(1, delays.count() / requests)));
  }
}
