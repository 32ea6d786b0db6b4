package io.p4pulse.target.tofino;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.target.Match;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PrefixesTest {
  @Test
  void everyRangeOfSixBitsIsCoveredExactlyOnce() {
    for (long low = 0; low <= 64; low++) {
      for (long high = low - 1; high <= 70; high++) {
        List<Long> covered = new ArrayList<>();
        for (Match match : Prefixes.cover(low, high, 6)) {
          long first = ((Match.Prefix) match).value().longValue();
          long size = 1L << (6 - ((Match.Prefix) match).length());
          assertThat(first % size).isZero();
          LongStream.range(first, first + size).forEach(covered::add);
        }
        assertThat(covered)
            .isEqualTo(LongStream.rangeClosed(low, Math.min(high, 63)).boxed().toList());
      }
    }
  }

  @Test
  void aWholeWordIsOnePrefix() {
    assertThat(Prefixes.cover(0, Long.MAX_VALUE, 32)).containsExactly(Match.prefix(0, 0));
  }
}
