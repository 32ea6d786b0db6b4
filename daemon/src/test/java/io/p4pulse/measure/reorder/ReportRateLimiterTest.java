package io.p4pulse.measure.reorder;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import org.junit.jupiter.api.Test;

class ReportRateLimiterTest {
  private static final String CONFIG =
      "reordering: {reports_per_second: 100, report: every_eviction, stale_after: 1s}";

  private long nanos;
  private int sent;

  @Test
  void recordsLastLongerUntilTheReportsFitAndTheShareStaysTrue() throws Exception {
    WindowClock clock = new WindowClock(() -> nanos);
    Twin twin = new Twin(CONFIG, clock);
    long before = play(twin, 8, 10_000).get("reports_sent").asLong();
    JsonNode busy = play(twin, 1, 10_000);

    assertThat(busy.get("stretch").asInt()).isBetween(4, 16);
    assertThat(busy.get("reports_sent").asLong() - before).isBetween(25L, 100L);
    assertThat(busy.get("reports_lost").asInt()).isZero();
    assertThat(busy.at("/prefixes/0/share_low").asDouble()).isBetween(0.009, 0.0125);
    assertThat(busy.at("/prefixes/0/share_high").asDouble()).isBetween(0.0125, 0.016);

    twin = twin.withNewAgent(CONFIG, clock);
    assertThat(twin.json("reordering").get("packets")).isEqualTo(busy.get("packets"));
    assertThat(twin.json("reordering").get("stretch")).isEqualTo(busy.get("stretch"));
    assertThat(play(twin, 45, 100).get("stretch").asInt()).isEqualTo(1);
  }

  // Two flows of one prefix take turns at its bucket. One packet in 80 is out of order.
  private JsonNode play(Twin twin, int seconds, int rate) throws Exception {
    for (int second = 0; second < seconds; second++) {
      for (int i = 0; i < rate; i++, sent++) {
        int place = sent / 2;
        int number = place % 80 < 2 ? place ^ 1 : place;
        nanos += PathRig.SECOND / rate;
        Script.download(nanos / 1000, Script.endpoint("192.0.2.1", 443 + sent % 2), number)
            .forEach(twin::process);
      }
      twin.report("reordering");
    }
    return twin.json("reordering");
  }
}
