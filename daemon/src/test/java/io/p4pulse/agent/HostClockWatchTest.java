package io.p4pulse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import org.junit.jupiter.api.Test;

class HostClockWatchTest {
  private long leadMillis = 1_700_000_000_000L;

  @Test
  void eachStepIsCountedAndLoggedOnce() {
    Incidents incidents = new Incidents();
    HostClockWatch watch = new HostClockWatch(() -> leadMillis, incidents);

    for (long step : new long[] {3, -3_600_000, 0, 86_400_000, -2, 60_000}) {
      leadMillis += step;
      watch.check();
    }

    assertThat(watch.check()).map(Metric::value).containsExactly(2.0, 1.0);
    assertThat(incidents.status().list("recent_errors"))
        .hasSize(3)
        .last()
        .satisfies(
            oldest ->
                assertThat(oldest.fields().get("message")).asString().contains("back by 3600 s"));
  }
}
