package io.p4pulse.health;

import com.google.common.collect.Iterables;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Ranking;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.snapshot.Series;
import io.p4pulse.snapshot.SortableView;
import io.p4pulse.snapshot.Times;
import io.p4pulse.snapshot.View;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the monitor knows at one moment, as reports that any thread may filter. */
final class Views {
  private static final int LOCAL_PREFIXES_SHOWN = 5;

  private final HistoryViews histories;
  private final Model model;
  private final FindingViews findings;
  private final Distribution paths;
  private final long samples;
  private final long oneLegSamples;
  private final long unknownLegSamples;
  private final Filters filters;
  private final int top;
  private final boolean infersLocalSide;
  private final @Nullable Duration usualWindow;

  Views(Monitor monitor, @Nullable Duration usualWindow, int top, VerdictDetails details) {
    this.usualWindow = usualWindow;
    model = monitor.model;
    histories = new HistoryViews(monitor);
    PathHistogram all = new PathHistogram();
    monitor.pathParts.forEach(all::addAll);
    paths = all.distribution();
    samples = all.samples;
    oneLegSamples = all.oneLegSamples;
    unknownLegSamples = all.unknownLegSamples;
    findings = new FindingViews(monitor, all, details);
    filters = monitor.filters();
    this.top = top;
    infersLocalSide = monitor.localSide.isInferred();
  }

  List<Report> reports(List<Metric> ofPrefixes) {
    Series series =
        new Series(
            "network_rtt",
            "p4pulse_network_rtt_seconds",
            "The network RTT: the round-trip time between the two hosts of a connection, without"
                + " their own delays such as delayed ACKs.",
            Map.of(),
            samples,
            paths);
    Metric unknownLegs =
        Metric.counter(
            "p4pulse_network_rtt_unknown_leg_samples",
            "Round trips from this monitor to one host that gave no network RTT, because the round"
                + " trip to the connection's other host was unknown or too old.",
            (double) unknownLegSamples);
    return List.of(
        report("findings", findings.metrics(top), List.of(), findings::findings),
        report("network_rtt", List.of(unknownLegs), List.of(series), this::networkRtt),
        report("prefixes", ofPrefixes, List.of(), this::prefixes),
        report("history", List.of(), List.of(), this::history),
        report("observations", List.of(), List.of(), findings::observations),
        report("incidents", findings.incidentMetrics(), List.of(), findings::incidents),
        report("verdict", List.of(), List.of(), this::verdict));
  }

  /** The RTTs of the slowest remote prefixes. This reads every history. */
  List<Metric> prefixMetrics() {
    List<Metric> metrics = new ArrayList<>();
    for (HistoryViews.Sum row : Iterables.limit(ranked(Selection.ALL), top)) {
      double rtt = row.slice().get().medianRtt();
      if (rtt >= 0) {
        metrics.add(
            Metric.gauge(
                    "p4pulse_prefix_rtt_seconds",
                    "The median network RTT of a prefix over the last prefixes.window. Only the"
                        + " prefixes.top slowest prefixes are listed.",
                    rtt)
                .labelled("prefix", row.network().text()));
      }
    }
    return metrics;
  }

  private Report report(String name, List<Metric> metrics, List<Series> series, View view) {
    return new Report(
        name, Document.EMPTY, metrics, series, new SortableView(view, model.columnNames()));
  }

  private Document verdict(Selection selection) {
    Filters.Filter filter = filters.of(selection, usualWindow);
    Counts traffic = new Counts();
    parts(selection, usualWindow).forEach(part -> traffic.addAll(part.slice()));
    return findings.verdict(selection, filter, traffic);
  }

  private Document networkRtt(Selection selection) {
    boolean isAll = filters.of(selection, null).takesAll();
    Slice sum = Slice.sumOfParts(isAll ? List.of() : parts(selection, null));
    Distribution distribution = isAll ? paths : sum.distribution();
    List<String> local =
        histories.rows.stream()
            .filter(Prefix.Row::isLocal)
            .sorted(
                Comparator.comparingLong(
                    row ->
                        -row.slices().stream()
                            .mapToLong(slice -> slice.get(Counter.PACKETS))
                            .sum()))
            .limit(LOCAL_PREFIXES_SHOWN)
            .map(row -> row.network().text())
            .toList();
    return Document.EMPTY
        .with("samples", isAll ? samples : sum.get(Counter.SAMPLES))
        .withAll(distribution.summary())
        .with("one_leg_samples", isAll ? oneLegSamples : null)
        .with("unknown_leg_samples", isAll ? unknownLegSamples : null)
        .with(
            "local_side", Document.EMPTY.with("inferred", infersLocalSide).with("prefixes", local))
        .withAll(distribution.histogram());
  }

  private Document prefixes(Selection selection) {
    return selection
        .listed(
            "prefixes",
            ranked(selection),
            row ->
                row.slice()
                    .get()
                    .describeIn(
                        row.owner()
                            .describe(Document.builder().with("prefix", row.network().text()))
                            .with("local", row.isLocal()),
                        model.counters()))
        .with("columns", model.columnNames());
  }

  // Local prefixes come last: their figures mix those of all the others.
  private List<HistoryViews.Sum> ranked(Selection selection) {
    List<HistoryViews.Sum> matching = histories.sums(filters.of(selection, usualWindow));
    Optional<Counter> column = model.column(selection.sortField());
    List<HistoryViews.Sum> found = new ArrayList<>();
    for (boolean isLocal : List.of(false, true)) {
      found.addAll(
          Ranking.highestFirst(
              matching.stream().filter(row -> row.isLocal() == isLocal).toList(),
              row -> row.slice().get(),
              sum -> column.isPresent() ? (double) sum.get(column.get()) : sum.medianRtt(),
              sum -> (double) sum.get(Counter.PACKETS)));
    }
    return found;
  }

  private Document history(Selection selection) {
    List<Slice.Part> parts =
        parts(selection, null).stream()
            .sorted(Comparator.comparingLong(part -> part.slice().start))
            .toList();
    List<Document> points = new ArrayList<>();
    for (int from = 0, to; from < parts.size(); from = to) {
      long end = parts.get(from).slice().end;
      for (to = from + 1; to < parts.size() && parts.get(to).slice().start < end; to++) {
        end = Math.max(end, parts.get(to).slice().end);
      }
      Slice sum = Slice.sumOfParts(parts.subList(from, to));
      points.add(
          sum.describeIn(
              Document.builder()
                  .with("time", Times.text(sum.start * SteadyClock.SECOND - filters.shift()))
                  .with("seconds", sum.end - sum.start),
              model.counters()));
    }
    return Document.EMPTY.with("history", points);
  }

  private List<Slice.Part> parts(Selection selection, @Nullable Duration window) {
    String prefix = selection.prefix();
    return histories.parts(
        filters.of(selection, window),
        prefix == null ? Network.BITS : Network.parse(prefix).length());
  }
}
