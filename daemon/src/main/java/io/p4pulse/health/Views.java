package io.p4pulse.health;

import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.snapshot.Series;
import io.p4pulse.snapshot.Times;
import io.p4pulse.snapshot.View;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The health of one moment, as reports that any thread may narrow. */
final class Views {
  static final List<String> NAMES = List.of("findings", "network_rtt", "prefixes", "history");

  private static final int LOCAL_PREFIXES_SHOWN = 5;

  private final List<Prefix.Row> rows;
  private final List<Slice> whole;
  private final List<Finding> findings;
  private final Distribution paths;
  private final long samples;
  private final long oneLegSamples;
  private final double now;
  private final long shift;
  private final int top;
  private final boolean infersLocalSide;
  private final @Nullable Duration usualWindow;

  Views(Health health, @Nullable Duration usualWindow, int top) {
    this.usualWindow = usualWindow;
    rows =
        health.table.all().stream()
            .map(each -> each.row(health.second, health.isLocal(each)))
            .toList();
    whole = health.whole.slices();
    findings = health.findings.all(health.shift);
    paths = health.paths.distribution();
    samples = health.samples;
    oneLegSamples = health.oneLegSamples;
    now = health.now / 1e9;
    shift = health.shift;
    this.top = top;
    infersLocalSide = health.infersLocalSide();
  }

  List<Report> reports(List<Metric> ofPrefixes) {
    Series series =
        new Series(
            "network_rtt",
            "p4pulse_network_rtt_seconds",
            "Round trips of whole paths, without the ends' own waits.",
            Map.of(),
            samples,
            paths);
    return List.of(
        report("findings", findingMetrics(), List.of(), this::findings),
        report("network_rtt", List.of(), List.of(series), this::networkRtt),
        report("prefixes", ofPrefixes, List.of(), this::prefixes),
        report("history", List.of(), List.of(), this::history));
  }

  /** Of the slowest remote prefixes. It reads every history. */
  List<Metric> prefixMetrics() {
    return prefixes(new Selection(top, null, null, Selection.Sort.RTT)).list("prefixes").stream()
        .filter(row -> row.number("rtt_seconds").isPresent())
        .map(
            row ->
                Metric.gauge(
                        "p4pulse_prefix_rtt_seconds",
                        "Median network RTT in the window, of the slowest prefixes.",
                        row.number("rtt_seconds").orElseThrow())
                    .labelled("prefix", String.valueOf(row.fields().get("prefix"))))
        .toList();
  }

  private static Report report(String name, List<Metric> metrics, List<Series> series, View view) {
    return new Report(name, Document.EMPTY, metrics, series, view);
  }

  private List<Metric> findingMetrics() {
    List<Metric> metrics = new ArrayList<>();
    for (Finding.Kind kind : Finding.Kind.values()) {
      List<Finding> open =
          findings.stream().filter(each -> each.isOpen() && each.kind() == kind).toList();
      metrics.add(
          Metric.gauge("p4pulse_findings", "Findings that last.", open.size())
              .labelled("kind", kind.key()));
      open.stream()
          .limit(top)
          .forEach(
              each ->
                  metrics.add(
                      Metric.gauge(
                              "p4pulse_finding", "1 for each of the worst findings that last.", 1)
                          .labelled("kind", kind.key())
                          .labelled("prefix", each.prefix().text())));
    }
    return metrics;
  }

  private Document findings(Selection selection) {
    Predicate<Network> wanted = wanted(selection);
    double from = startOf(selection.window());
    return selection.listed(
        "findings",
        findings.stream()
            .filter(
                each -> wanted.test(each.prefix()) && (each.isOpen() || each.until() / 1e9 >= from))
            .map(Finding::describe)
            .toList());
  }

  private Document networkRtt(Selection selection) {
    boolean isAll = selection.prefix() == null && selection.window() == null;
    Slice sum = Slice.sumOfParts(isAll ? List.of() : parts(selection));
    Distribution distribution = isAll ? paths : sum.distribution();
    List<String> local =
        rows.stream()
            .filter(Prefix.Row::isLocal)
            .sorted(
                Comparator.comparingLong(
                    row -> -row.slices().stream().mapToLong(Slice::packets).sum()))
            .limit(LOCAL_PREFIXES_SHOWN)
            .map(row -> row.network().text())
            .toList();
    return Document.EMPTY
        .with("samples", isAll ? samples : sum.samples())
        .withAll(distribution.summary())
        .with("one_leg_samples", isAll ? oneLegSamples : null)
        .with(
            "local_side", Document.EMPTY.with("inferred", infersLocalSide).with("prefixes", local))
        .withAll(distribution.histogram());
  }

  // Local prefixes come last: their figures mix those of all the others.
  private Document prefixes(Selection selection) {
    Predicate<Network> wanted = wanted(selection);
    double from = startOf(selection.window() == null ? usualWindow : selection.window());
    List<Prefix.Row> matching =
        rows.stream()
            .filter(row -> wanted.test(row.network()) && !after(from, row.slices()).isEmpty())
            .toList();
    Function<Prefix.Row, Slice> sum = row -> Slice.sum(after(from, row.slices()));
    List<Prefix.Row> found = new ArrayList<>();
    for (boolean isLocal : List.of(false, true)) {
      List<Prefix.Row> side = matching.stream().filter(row -> row.isLocal() == isLocal).toList();
      found.addAll(selection.sort().sorted(side, sum, Slice::figure));
    }
    return selection.listed(
        "prefixes",
        found,
        row ->
            sum.apply(row)
                .describe(
                    Document.EMPTY
                        .with("prefix", row.network().text())
                        .with("local", row.isLocal())));
  }

  private Document history(Selection selection) {
    List<Slice.Part> parts =
        parts(selection).stream()
            .sorted(Comparator.comparingLong(part -> part.slice().start()))
            .toList();
    List<Document> points = new ArrayList<>();
    for (int from = 0, to; from < parts.size(); from = to) {
      long end = parts.get(from).slice().end();
      for (to = from + 1; to < parts.size() && parts.get(to).slice().start() < end; to++) {
        end = Math.max(end, parts.get(to).slice().end());
      }
      Slice sum = Slice.sumOfParts(parts.subList(from, to));
      points.add(
          sum.describe(
              Document.EMPTY
                  .with("time", Times.text(sum.start() * Watch.SECOND - shift))
                  .with("seconds", sum.end() - sum.start())));
    }
    return Document.EMPTY.with("history", points);
  }

  // A packet counts for both its ends, so it counts half for each if both are wanted.
  private List<Slice.Part> parts(Selection selection) {
    double from = startOf(selection.window());
    String prefix = selection.prefix();
    if (prefix == null) {
      return after(from, whole).stream().map(Slice.Part::whole).toList();
    }
    Network wanted = Network.parse(prefix);
    List<Slice.Part> parts = new ArrayList<>();
    for (Prefix.Row row : rows) {
      if (wanted.overlaps(row.network())) {
        Slice.Shares shares = row.peers().sharesWithin(wanted.length());
        after(from, row.slices()).forEach(slice -> parts.add(new Slice.Part(slice, shares)));
      }
    }
    return parts;
  }

  private double startOf(@Nullable Duration window) {
    return window == null ? 0 : now - window.toMillis() / 1e3;
  }

  // The newest slice may reach into the future.
  private List<Slice> after(double second, List<Slice> slices) {
    return slices.stream().filter(slice -> slice.isAfter(second) || slice.end() > now).toList();
  }

  private static Predicate<Network> wanted(Selection selection) {
    String prefix = selection.prefix();
    return prefix == null ? any -> true : Network.parse(prefix)::overlaps;
  }
}
