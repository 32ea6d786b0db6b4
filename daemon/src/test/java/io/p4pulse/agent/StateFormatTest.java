package io.p4pulse.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Totals;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StateFormatTest {
  // The bits of NaN, of -1.0 and of infinity.
  @ParameterizedTest
  @ValueSource(longs = {-1, -4616189618054758400L, 9218868437227405312L})
  void anInvalidTotalIsNotRestoredEvenWithACorrectChecksum(long bits) throws Exception {
    long[] words = {0, bits};
    Totals totals = new Totals("any", 1);
    totals.restore(words, Kept.Origin.STOP);
    assertThat(totals.get(0)).isZero();

    String fixture = Files.readString(Path.of("src/test/resources/formats/state-1.json"));
    StateFuzzer.fuzzerTestOneInput(fixture.replace(",0", "," + bits).getBytes(UTF_8));
  }
}
