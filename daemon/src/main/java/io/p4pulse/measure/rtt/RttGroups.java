package io.p4pulse.measure.rtt;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.group.GroupHistograms;
import io.p4pulse.measure.group.LocalSlaCounts;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Series;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Keeps an RTT histogram for each group of prefixes, and checks the groups' SLAs. */
final class RttGroups {
  private final WindowClock clock;
  private final GroupHistograms histograms;
  private final Totals verdicts;
  private final LocalSlaCounts local;
  private final Map<Integer, SlaWatch> slasByRow = new TreeMap<>();

  RttGroups(List<Group> groups, WindowClock clock, LocalSlaCounts local) {
    this.local = local;
    this.clock = clock;
    histograms = new GroupHistograms("rtt", groups, List.of());
    verdicts = new Totals("rtt_groups.verdicts", 2 * histograms.rows());
    for (int row = 1; row <= groups.size(); row++) {
      Group group = groups.get(row - 1);
      Duration limit = group.sla().limit();
      if (limit != null) {
        slasByRow.put(row, new SlaWatch(group.name(), group.sla(), limit));
      }
    }
  }

  List<RegisterNeed> needs() {
    return histograms.needs();
  }

  List<Kept> kept() {
    return histograms.kept(verdicts);
  }

  void attach(Switch target, Rule rttSettings) throws SwitchException {
    histograms.attach(
        target,
        rttSettings,
        () -> {
          verdicts.restart(target);
          updateSlas();
        });
  }

  void poll(Switch target) throws SwitchException {
    histograms.poll(target);
    if (!slasByRow.isEmpty()) {
      verdicts.poll(target);
      updateSlas();
    }
  }

  /**
   * Describes each group. The samples in a bin are assumed to have similar weights in all groups.
   */
  List<Document> describe(Distribution all, double @Nullable [] squares) {
    List<Document> documents = new ArrayList<>();
    for (int row : histograms.displayOrder()) {
      Distribution distribution = histograms.distribution(row).asPartOf(all, squares);
      SlaWatch sla = slasByRow.get(row);
      documents.add(
          RttMetrics.describeGroup(
              histograms.nameOf(row), distribution, sla == null ? null : sla.describe()));
    }
    return documents;
  }

  List<Document> slaStatus() {
    return slasByRow.values().stream().map(SlaWatch::status).toList();
  }

  List<Metric> metrics() {
    return slasByRow.values().stream().flatMap(sla -> sla.metrics().stream()).toList();
  }

  List<Series> series() {
    List<Series> series = new ArrayList<>();
    for (int row : histograms.displayOrder()) {
      series.add(RttMetrics.groupSeries(histograms.nameOf(row), histograms.distribution(row)));
    }
    return series;
  }

  private void updateSlas() {
    slasByRow.forEach(
        (row, sla) ->
            sla.observe(
                clock.nanos(),
                clock.instant(),
                verdicts.count(2 * row) + local.within(histograms.nameOf(row)),
                verdicts.count(2 * row + 1) + local.over(histograms.nameOf(row))));
  }
}
