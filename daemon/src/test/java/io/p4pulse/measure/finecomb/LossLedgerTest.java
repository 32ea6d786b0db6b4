package io.p4pulse.measure.finecomb;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.measure.Kept;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LossLedgerTest {
  private static final long TEN = Double.doubleToLongBits(10);
  private static final long THREE = Double.doubleToLongBits(3);
  private static final long THIRTEEN = Double.doubleToLongBits(13);
  // Format 1: generations 5 and 6, and 10 of 1,000 packets lost since a start at 3 of 100.
  private static final long[] SAVED = {
    5, 6, 1087, 0, 0, 0, 0, 0, 1, 1000, 10, TEN, TEN, TEN, 1, 100, THREE, THREE, THREE, THREE,
    THIRTEEN, 0, 0, 0
  };

  @ParameterizedTest
  @CsvSource({
    "STOP,  5, 6, 2100, 2100, 21",
    "CRASH, 5, 6, 2100, 2100, 21",
    "STOP,  9, 6, 2100, 1100, 11",
    "STOP,  5, 9, 2100, 1100, 11",
    "STOP,  5, 6,  500, 1100, 11",
    "CRASH, 9, 6, 2100,  100,  1"
  })
  void aSuccessorBridgesTheGapOnlyIfBothSwitchesCountedThroughIt(
      Kept.Origin origin, long receiver, long sender, long sentNow, long sent, long lost) {
    LossLedger first = new LossLedger("link");
    first.followReceiver(5);
    add(first, 6, 100, 3);
    add(first, 6, 1100, 13);
    assertThat(first.save()).isEqualTo(SAVED);

    LossLedger second = new LossLedger("link");
    second.restore(SAVED, origin);
    second.followReceiver(receiver);
    assertThat(second.loss().isPresent()).isEqualTo(origin == Kept.Origin.STOP);
    add(second, sender, sentNow, 23);
    add(second, sender, sentNow + 100, 24);

    assertThat(second.loss()).contains(new LossLedger.Loss(sent, lost, lost, lost, lost));
  }

  private static void add(LossLedger ledger, long generation, long sent, long lost) {
    long[] none = {};
    Buckets received = new Buckets(0, sent - lost, 0, none, none, none);
    long label = Interval.label(generation, 1);
    ledger.follow(new Interval(1, label, label + 1, received, List.of(), 63));
    ledger.add(new Boundary(sent, lost, lost, lost, lost, true), false);
  }
}
