package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RecentDelaysTest {
  private static final long SECOND = 1_000_000_000;
  private static final String CONFIG =
      "delay: {tcp_data: {fridges: [{slots: 256, entry_probability: 0.25}]}}";

  private final RecentDelays recent = new RecentDelays();

  @Test
  void theWindowHasTheFiguresAndIntervalsOfItsOwnTrafficAlone() throws Exception {
    Twin all = new Twin(CONFIG);
    Twin late = new Twin(CONFIG);
    // The extremes are shared, since they bound the outer bins.
    for (Twin twin : List.of(all, late)) {
      play(twin, 0, 2, 10);
      play(twin, 10, 2, 900_000);
    }
    play(all, 100, 500, 1000);
    assertThat(ask(all, 0).has("window_seconds")).isFalse();

    play(all, 1000, 2000, 20_000);
    play(late, 1000, 2000, 20_000);
    JsonNode window = ask(all, 30);

    assertThat(window.get("window_seconds").asDouble()).isEqualTo(30);
    assertThat(window.at("/series/0/count").asInt()).isEqualTo(2000);
    for (JsonNode[] pair :
        new JsonNode[][] {
          {window.at("/series/0"), late.json("rtt")},
          {window.at("/series/2"), late.json("delay").get("tcp_data")}
        }) {
      for (String figure :
          List.of(
              "/quantiles/0.5",
              "/quantiles_low/0.5",
              "/quantiles_high/0.5",
              "/effective_samples")) {
        assertThat(pair[0].at(figure).asDouble())
            .as(figure)
            .isPositive()
            .isCloseTo(pair[1].at(figure).asDouble(), withinPercentage(1));
      }
    }
    assertThat(ask(all, 91).at("/series/0/count").asInt())
        .as("with no gain, the totals")
        .isEqualTo(2504);
  }

  private JsonNode ask(Twin twin, long second) throws Exception {
    List<Report> reports = List.of(twin.report("rtt"), twin.report("delay"));
    return Cli.parse(
        Json.format(
            recent.describe(
                new Snapshot(null, Document.EMPTY, List.of(), reports, Map.of()),
                second * SECOND)));
  }

  private static void play(Twin twin, int first, int count, long micros) {
    for (int i = first; i < first + count; i++) {
      Script.roundTrip(
              1_000_000L * i,
              Script.endpoint("198.18.0.1", 1 + i),
              i,
              micros + micros * (i % 100) / 100)
          .forEach(twin::process);
    }
  }
}
