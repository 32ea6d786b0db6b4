package io.p4pulse.measure;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SizingTest {
  @ParameterizedTest
  @CsvSource({"100, 200, try 200", "800, 1600, try 1000", "0, 0, try 1"})
  void theAdvisedValueIsHigherThanTheCurrentOneAndWithinTheMaximum(
      long current, long wanted, String advice) {
    assertThat(Sizing.raise(current, wanted, 1000)).isEqualTo(advice);
  }

  @Test
  void aFullTableOfTheMaximumSizeGetsNoValueToTry() {
    Strain strain = new Strain();
    strain.update(0, 0);
    strain.update(10_000, 5000);

    assertThat(strain.verdict("quic.slots", 1000, 1000, "packets"))
        .singleElement()
        .extracting(Sizing::advice)
        .asString()
        .contains("50% of the packets", "already at its maximum")
        .doesNotContain("try");
  }
}
