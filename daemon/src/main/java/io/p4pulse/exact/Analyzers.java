package io.p4pulse.exact;

import io.p4pulse.health.Recorder;
import java.util.ArrayList;
import java.util.List;

/** The analyzers of one shard, and the connections for which they have sums to report. */
final class Analyzers {
  private static final int MAX_ACTIVE = 1 << 13;
  private static final int DIRECT_CALLS = 17;

  private final ShardContext context;
  private final Analyzer[] all;
  private final List<Analyzer.Summing> summing = new ArrayList<>();
  private final List<Analyzer.Timed> timed = new ArrayList<>();
  private final List<Connection> active = new ArrayList<>();

  Analyzers(ShardContext context) {
    this.context = context;
    all = Diagnoses.newAnalyzers(context);
    for (Analyzer analyzer : all) {
      if (analyzer instanceof Analyzer.Summing each) {
        summing.add(each);
      }
      if (analyzer instanceof Analyzer.Timed each) {
        timed.add(each);
      }
    }
  }

  void analyze(TrackedSegment segment) {
    if (!segment.sender.isActive) {
      activate(segment);
    }
    // The JIT compiler can inline a call that always reaches the same class, but not a call in a
    // loop over different classes. Unrolling the loop saves a tenth of the whole run time.
    all[0].analyze(segment);
    all[1].analyze(segment);
    all[2].analyze(segment);
    all[3].analyze(segment);
    all[4].analyze(segment);
    all[5].analyze(segment);
    all[6].analyze(segment);
    all[7].analyze(segment);
    all[8].analyze(segment);
    all[9].analyze(segment);
    all[10].analyze(segment);
    all[11].analyze(segment);
    all[12].analyze(segment);
    all[13].analyze(segment);
    all[14].analyze(segment);
    all[15].analyze(segment);
    all[16].analyze(segment);
    for (int i = DIRECT_CALLS; i < all.length; i++) {
      all[i].analyze(segment);
    }
  }

  /** Passes each connection on the watchlist to the timed analyzers. */
  void onTimer(long now, boolean isEnd) {
    context.ledger.onPacket(now);
    context.watchlist.drain(
        connection -> timed.forEach(each -> each.onTimer(connection, now, isEnd)));
  }

  /** Whether {@link #reportSums} is due although the second has not ended. */
  boolean isFull() {
    return active.size() >= MAX_ACTIVE;
  }

  void reportSums() {
    for (Connection connection : active) {
      reportSums(connection, connection.lower);
      reportSums(connection, connection.upper);
    }
    active.clear();
  }

  private void activate(TrackedSegment segment) {
    segment.sender.isActive = true;
    if (!segment.receiver.isActive) {
      active.add(segment.connection);
    }
  }

  private void reportSums(Connection connection, Endpoint sender) {
    if (sender.isActive) {
      sender.isActive = false;
      Recorder recorder = context.recorderFor(connection, sender, connection.lastSeen);
      for (int i = 0; i < summing.size(); i++) {
        summing.get(i).reportSums(connection, sender, recorder);
      }
    }
  }
}
