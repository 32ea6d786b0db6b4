package io.p4pulse.target.tofino;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PipeNumbersTest {
  private final PipeNumbers numbers = new PipeNumbers(10);

  @Test
  void theSumGoesOnAcrossTheWrapOfAWord() {
    numbers.startAt(new long[] {0xffffffffL, 5, 0, 0}, 0);

    assertThat(numbers.onReceived(0, 0)).isEqualTo((1L << 32) + 5);
    assertThat(numbers.onReceived(1, 7)).isEqualTo((1L << 32) + 7);
    assertThat(numbers.onReceived(1, 6)).isEqualTo((1L << 32) + 7);
  }

  @Test
  void aPipesMissingDigestsCountAsLostOnlyAfterTheTimeout() {
    numbers.startAt(new long[4], 0);
    numbers.onSent(new long[] {0, 0, 3, 0}, 10);
    assertThat(numbers.onReceived(0, 1)).isEqualTo(1);

    numbers.onSent(new long[] {1, 0, 3, 0}, 20);
    assertThat(numbers.onReceived(0, 2)).isEqualTo(5);
  }
}
