package io.p4pulse.measure.prefix;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.target.Digest;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Twin;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class PrefixTallyTest {
  private static final int HEAVY = 100;
  private static final Predicate<Counts> IS_HEAVY =
      counts -> counts.amount() >= 16 && counts.events() > 0;

  private final AtomicLong seconds = new AtomicLong();

  @Test
  void countsLeaveSliceBySlice() {
    PrefixTally tally = tally(10);
    tally.add(address(1), 1, 50);
    seconds.set(60);
    tally.add(address(1), 2, 30);
    seconds.set(109);
    assertThat(tally.matching(IS_HEAVY).values()).containsExactly(new Counts(3, 80, 50));
    seconds.set(110);
    assertThat(tally.matching(IS_HEAVY).values()).containsExactly(new Counts(2, 30, 30));
    seconds.set(170);
    assertThat(tally.describe().fields()).containsEntry("evicted_prefixes", 0L);
    assertThat(tally.matching(counts -> true)).isEmpty();
  }

  @Test
  void aFullTallyOfHeavyPrefixesRefusesLightOnesUntilTheyLeave() {
    PrefixTally tally = tally(2);
    tally.add(address(1), 1, 16);
    tally.add(address(2), 1, 16);
    IntStream.range(3, 103).forEach(light -> tally.add(address(light), 1, 2));
    assertThat(tally.matching(IS_HEAVY)).hasSize(2);
    assertThat(tally.describe().fields()).containsEntry("refused_reports", 100L);
    seconds.set(200);
    tally.add(address(3), 1, 2);
    assertThat(tally.matching(counts -> true).values()).containsExactly(new Counts(1, 2, 2));
  }

  @Test
  void oneHeavyReportIsKeptWheneverItComesInAFlood() {
    PrefixTally tally = tally(1_000);
    for (int stranger = 0; stranger < 500_000; stranger++) {
      tally.add(address(stranger), 1, stranger % 2 == 0 ? 2 : 17);
      if (stranger % 5_000 == 0) {
        tally.add(address(0xf00000 + stranger), 2, 200);
      }
    }
    assertThat(tally.matching(counts -> counts.amount() == 200)).hasSize(100);
  }

  @Test
  @Tag("long")
  void tenMillionPrefixesPassUnderASmallHeapAndTheHeavyAreStillNamed() throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classPath = System.getProperty("java.class.path");
    String output =
        Tools.run("", java, "-Xmx64m", "-XX:+UseSerialGC", "-cp", classPath, Flood.class.getName());
    JsonNode result = Cli.parse(output.substring(output.indexOf('{')));
    System.out.println(result.at("/reordering/tally") + " " + result.at("/rtt/tally"));
    for (JsonNode report : result) {
      JsonNode tally = report.get("tally");
      assertThat(tally.get("tracked_prefixes").asInt()).isEqualTo(16_384);
      assertThat(tally.get("evicted_prefixes").asLong() + tally.get("refused_reports").asLong())
          .isGreaterThanOrEqualTo(10_000_000 - 16_384);
      assertThat(report.get("prefixes").findValuesAsText("prefix"))
          .hasSize(HEAVY)
          .allMatch(prefix -> prefix.startsWith("240.0."));
    }
  }

  /**
   * Ten million prefixes send one digest of each kind. Each reports reordering, and half are heavy
   * by that alone. Of the prefixes that send 300, a third do so first, a third last, and a third
   * evenly.
   */
  static final class Flood {
    private static final int STRANGERS = 10_000_000;
    private static final int REPORTS = 300;

    private final List<Measurement> measurements = new ArrayList<>();
    private long number;

    public static void main(String[] arguments) throws Exception {
      new Flood().run();
    }

    private void run() throws Exception {
      Twin twin = new Twin("", WindowClock.still());
      measurements.addAll(List.of(twin.measurement("rtt"), twin.measurement("reordering")));
      burst(0, REPORTS);
      for (int stranger = 0; stranger < STRANGERS; stranger++) {
        send(stranger, stranger % 2 == 0 ? 2 : 17);
        if (stranger % (STRANGERS / REPORTS) == 0) {
          burst(1, 1);
        }
      }
      burst(2, REPORTS);
      Document all = Document.EMPTY;
      for (Measurement measurement : measurements) {
        all = all.with(measurement.name(), measurement.report().select(HEAVY, null).document());
      }
      System.out.println(Json.format(all));
    }

    private void burst(int third, int reports) {
      for (int heavy = third; heavy < HEAVY; heavy += 3) {
        for (int i = 0; i < reports; i++) {
          send(0xf00000 + heavy, 17);
        }
      }
    }

    private void send(int prefix, int packets) {
      BigInteger count = BigInteger.valueOf(++number);
      BigInteger address = address(prefix);
      BigInteger one = BigInteger.ONE;
      measurements
          .get(0)
          .onDigest(new Digest("slow_sample_t", List.of(count, one, address, one, one, one)));
      measurements
          .get(1)
          .onDigest(
              new Digest(
                  "reorder_report_t",
                  List.of(count, count, address, BigInteger.valueOf(packets), one)));
    }
  }

  private PrefixTally tally(int room) {
    return new PrefixTally(
        new PrefixSettings(24, 48, Duration.ofSeconds(100), room, 10),
        new WindowClock(() -> seconds.get() * 1_000_000_000),
        IS_HEAVY);
  }

  private static BigInteger address(int prefix) {
    return BigInteger.valueOf(0xffffL << 32 | (long) prefix << 8);
  }
}
