package io.p4pulse.snapshot;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BinsTest {
  @Test
  void thereAreAtLeastEightBinsAnOctaveFromAMicrosecondToAMinute() {
    assertThat(Bins.upperNanos(0)).isEqualTo(1000);
    assertThat(Bins.upperSeconds(Bins.COUNT - 2)).isGreaterThan(60);
    for (int bin = 1; bin < Bins.COUNT - 1; bin++) {
      assertThat(Bins.upperSeconds(bin) / Bins.lowerSeconds(bin))
          .isBetween(1.01, Math.pow(2, 1 / 8.0));
    }
  }
}
