package io.p4pulse.history;

import io.p4pulse.exact.ExactEngine;
import io.p4pulse.health.Archive;
import io.p4pulse.health.AutonomousSystem;
import io.p4pulse.health.Blame;
import io.p4pulse.health.Counter;
import io.p4pulse.health.Counts;
import io.p4pulse.health.Figure;
import io.p4pulse.health.FindingRecord;
import io.p4pulse.health.IncidentRecord;
import io.p4pulse.health.Owner;
import io.p4pulse.health.Scope;
import io.p4pulse.health.StoredPoint;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.Map;

/** What a monitor would save. Times are seconds since 1970. */
final class Samples {
  static final List<Counter> COUNTERS = ExactEngine.storedCounters();
  static final String NAME = "Müller'); DROP TABLE findings; --";
  private static final long NANOS = 1_000_000_000;
  private static final Owner OWNER =
      new Owner(NAME, new AutonomousSystem(4_200_000_000L, "Example"));
  private static final Figure FIGURE = new Figure(0.04, Figure.Unit.RATIO);

  private Samples() {}

  static Network prefix(int number) {
    return Network.parse("100.%d.%d.0/24".formatted(64 + number / 256, number % 256));
  }

  /** Creates a point whose counts are in proportion to its packets. */
  static StoredPoint point(Network prefix, long start, long seconds, long packets, float rtt) {
    Counts counts = new Counts();
    for (Counter counter : COUNTERS) {
      counts.add(
          counter,
          switch (counter.name()) {
            case "packets" -> packets;
            case "segments", "samples", "segments_from", "segments_towards" -> packets / 3;
            case "requests" -> packets / 40;
            case "retransmitted", "lost_from", "lost_towards", "reordered" -> packets / 500;
            default -> 0;
          });
    }
    return new StoredPoint(prefix, start, start + seconds, rtt, 2 * rtt, counts);
  }

  /** One finding with its incident. */
  static Archive.Contents problem(
      Network prefix, long since, long lastSign, boolean isOpen, List<StoredPoint> points) {
    String id = prefix.text() + "@" + since;
    String summary =
        "4% packet loss between this monitor and "
            + prefix.text()
            + ": 40 of 1,000 segments towards it were retransmitted";
    Document example =
        Document.EMPTY
            .with("client", "10.0.0.1")
            .with("client_port", 40_000L)
            .with("filter", "ip.addr==10.0.0.1 && tcp.port==40000");
    FindingRecord finding =
        new FindingRecord(
            id,
            "loss",
            prefix,
            null,
            OWNER,
            Blame.NETWORK,
            since * NANOS,
            lastSign * NANOS,
            isOpen,
            40,
            FIGURE,
            summary,
            "Check the links.",
            Document.EMPTY.with("lost_towards", 40L).with("share", 0.04),
            List.of(example, example, example),
            "i" + id);
    IncidentRecord incident =
        new IncidentRecord(
            "i" + id,
            "loss",
            new Scope(Scope.Type.PREFIX, prefix.text()),
            OWNER,
            Blame.NETWORK,
            since * NANOS,
            lastSign * NANOS,
            isOpen,
            isOpen,
            1,
            FIGURE,
            summary,
            List.of(id));
    return new Archive.Contents(
        List.of(finding), List.of(incident), Map.of(), points, Map.of(), lastSign);
  }

  static Archive.Contents points(
      List<StoredPoint> points, Map<String, float[]> baselines, long time) {
    return new Archive.Contents(List.of(), List.of(), Map.of(), points, baselines, time);
  }
}
