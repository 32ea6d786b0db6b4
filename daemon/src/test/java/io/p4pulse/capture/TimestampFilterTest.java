package io.p4pulse.capture;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimestampFilterTest {
  private static final long SECOND = 1_000_000_000;

  private long host;

  // Times are in seconds. A packet that is skipped has the time 0.
  @ParameterizedTest
  @CsvSource({
    "100 101 9000 102 103,      false, 100 101 0 102 103,      1, 0, 0",
    "100 9000 9001 9002 101,    false, 100 0 0 0 101,          3, 0, 0",
    "9000 1 9001,               false, 9000 0 9001,            1, 0, 0",
    "9000 9001 100 101 102,     false, 9000 9001 100 101 102,  0, 0, 1",
    "9000 100 101,              false, 9000 100 101,           0, 0, 1",
    "100 9000 9001,             false, 100 9000 9001,          0, 1, 0",
    "100 9000 90000 9001,       false, 100 9000 0 9001,        1, 1, 0",
    "100 95 101 150,            false, 100 95 101 150,         0, 0, 0",
    "100 9000 20000,            true,  100 9000 20000,         0, 0, 0"
  })
  void strayTimestampsAreRemovedAndClockStepsAreAccepted(
      String given, boolean isRealTime, String wanted, int strays, int forward, int back)
      throws Exception {
    TimestampFilter filter = new TimestampFilter("test", () -> host);
    Iterator<Long> times = seconds(given).iterator();
    byte[] reused = {0};
    TimestampFilter.Source<RuntimeException> source =
        frame -> {
          if (!times.hasNext()) {
            return false;
          }
          reused[0]++;
          frame.set(LinkType.ETHERNET, times.next() * SECOND, reused, 0, 1, 1);
          host = isRealTime ? frame.time() : 0;
          return true;
        };

    List<Long> found = new ArrayList<>();
    for (Frame frame = new Frame(); filter.next(frame, source); ) {
      found.add(frame.time() == Frame.NO_TIME ? 0 : frame.time() / SECOND);
      assertThat(frame.u8(0)).isEqualTo(found.size());
    }

    assertThat(found).isEqualTo(seconds(wanted));
    assertThat(List.of(filter.strays(), filter.stepsForward(), filter.stepsBack()))
        .map(Long::intValue)
        .containsExactly(strays, forward, back);
  }

  private static List<Long> seconds(String text) {
    return Stream.of(text.split(" ")).map(Long::valueOf).toList();
  }
}
