package io.p4pulse.target;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The digests that a health report of the v1model program carries. */
class CarriedDigestsTest {
  @ParameterizedTest
  @CsvSource({"1, slow_sample_t, 6", "2, reorder_report_t, 5"})
  void unpacksBothTheCarriedDigestAndTheReport(int type, String name, int members) {
    assertThat(drain(report(7, type, 11, 12, 13, 14, 15, 16)))
        .containsExactly(
            new Digest(name, numbers(LongStream.rangeClosed(11, 10 + members))),
            report(7, 0, 0, 0, 0, 0, 0, 0));
  }

  @Test
  void aReportWithoutANumberYieldsOnlyTheCarriedDigest() {
    assertThat(drain(report(0, 1, 11, 12, 13, 14, 15, 16)))
        .extracting(Digest::name)
        .containsExactly("slow_sample_t");
  }

  @Test
  void theReportOfAnEarlierProgramStaysAsItIs() {
    Digest earlier = new Digest("health_report_t", numbers(LongStream.rangeClosed(1, 9)));

    assertThat(drain(earlier)).containsExactly(earlier);
  }

  private static List<Digest> drain(Digest digest) {
    DigestQueue queue = new DigestQueue();
    queue.offer(digest);
    return queue.drain();
  }

  private static Digest report(long number, long... carried) {
    LongStream own = LongStream.concat(LongStream.of(number), LongStream.range(101, 116));
    return new Digest("health_report_t", numbers(LongStream.concat(own, LongStream.of(carried))));
  }

  private static List<BigInteger> numbers(LongStream values) {
    return values.mapToObj(BigInteger::valueOf).toList();
  }
}
