package io.p4pulse.measure.finecomb;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Recovery and estimate of one interval, with 581 buckets and 840 stash entries. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(2)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
public class RecoveryBenchmark {
  // The paper's W = 838, rounded up to four equal substashes.
  private static final Bank BANK = new Bank(1, 581, 210);
  private static final int PACKETS = 100_000;

  /** With none, every bucket is recovered. With 5,000, every search is run to its end in vain. */
  @Param({"0", "5000"})
  public int lostPackets;

  private final SplittableRandom random = new SplittableRandom(1);
  private final SubsetSearch search = new SubsetSearch();
  private Comparison.Subject subject;
  private Buckets sent;

  /** Every stash entry has crossed a boundary. */
  @Setup
  public void fill() {
    Stash before = packets(BANK.substash());
    Stash own = packets(2 * BANK.substash());
    Stash after = packets(BANK.substash());
    Stash good = packets(PACKETS);
    sent = bucketsOf(good, before, after, packets(lostPackets));
    subject =
        new Comparison.Subject(
            List.of(before),
            new Interval(1, 1, 2, bucketsOf(good, own), List.of(own)),
            List.of(after));
    if (lostPackets == 0) {
      assertThat(recover().orElseThrow().buckets()).isEqualTo(BANK.buckets());
    }
  }

  @Benchmark
  public Object recovery() {
    return recover();
  }

  private Optional<DelaySums.Estimate> recover() {
    return Comparison.of(subject, sent, List.of(BANK), Recovery.Trust.DISTINCT_DIGESTS, search)
        .delays()
        .estimate(PACKETS);
  }

  private Stash packets(int count) {
    return new Stash(
        random.longs(count, 0, Long.MAX_VALUE).toArray(),
        random.longs(count, 0, 1_000_000_000).toArray(),
        BANK.substash());
  }

  private static Buckets bucketsOf(Stash... lists) {
    long[] counts = new long[BANK.buckets()];
    long[] digests = new long[counts.length];
    long[] times = new long[counts.length];
    for (Stash packets : lists) {
      for (int i = 0; i < packets.size(); i++) {
        int bucket = BANK.bucketOf(packets.digest(i));
        counts[bucket]++;
        digests[bucket] += packets.digest(i);
        times[bucket] += packets.time(i);
      }
    }
    return new Buckets(0, PACKETS, 0, counts, digests, times);
  }
}
