package io.p4pulse.exact;

import io.p4pulse.health.Monitor;
import io.p4pulse.health.SecondSummaries;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Event;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/**
 * Merges the output of the shards into the state that spans connections: the monitor, the lists of
 * connections and slow samples, the reordering counts and the SLAs.
 */
final class Aggregator {
  private static final Comparator<ShardOutput> ORDER =
      Comparator.<ShardOutput>comparingLong(output -> output.second)
          .thenComparingLong(output -> output.position);

  final Monitor monitor;
  final ConnectionLog endedConnections;
  final SlowSampleLog slowSamples;
  final ReorderingTally reordering;
  final SlaTracker slas;

  Aggregator(EngineSettings given, Retention retention) {
    WindowClock clock = retention.clock();
    endedConnections = new ConnectionLog(new ServerTable(retention.maxServers()));
    monitor =
        new Monitor(
            Diagnoses.MODEL, given.histories(), given.basic().localNetworks(), retention.horizon());
    monitor.configure(given.findings(), given.directory());
    slowSamples = new SlowSampleLog(given.basic(), clock);
    reordering = new ReorderingTally(given.basic(), clock);
    slas = new SlaTracker(given.groups());
  }

  void configure(EngineSettings settings) {
    monitor.configure(settings.histories(), settings.basic().localNetworks());
    monitor.configure(settings.findings(), settings.directory());
    slowSamples.configure(settings.basic());
    reordering.configure(settings.basic());
    slas.configure(settings.groups());
  }

  void reportTo(Consumer<Event> sink) {
    monitor.reportTo(sink);
    slowSamples.reportTo(sink);
    reordering.reportTo(sink);
  }

  /** Advances the time. All shards must have handed over the seconds before this one. */
  void advance(long time) {
    monitor.advance(time);
    slas.judge(monitor);
  }

  /** Takes the outputs of all shards up to some point in the input. */
  void accept(List<ShardOutput> outputs) {
    outputs.sort(ORDER);
    int start = 0;
    for (int end = 1; end <= outputs.size(); end++) {
      if (end == outputs.size() || ORDER.compare(outputs.get(start), outputs.get(end)) != 0) {
        merge(outputs.subList(start, end));
        start = end;
      }
    }
  }

  private void merge(List<ShardOutput> simultaneous) {
    List<SecondSummaries> summaries = new ArrayList<>();
    List<SlowSample> slow = new ArrayList<>();
    for (ShardOutput output : simultaneous) {
      if (output.summaries != null) {
        summaries.add(output.summaries);
        reordering.add(output.summaries);
      }
      slow.addAll(output.slowSamples);
      slas.add(output);
    }
    monitor.merge(summaries);
    slowSamples.addAll(slow);
    simultaneous.forEach(output -> output.endedConnections.forEach(endedConnections::add));
    simultaneous.forEach(ShardOutput::release);
    if (!summaries.isEmpty()) {
      slas.judge(monitor);
    }
  }
}
