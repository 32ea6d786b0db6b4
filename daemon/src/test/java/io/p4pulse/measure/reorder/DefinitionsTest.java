package io.p4pulse.measure.reorder;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.softswitch.pipeline.ExactFlows;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Checks that the sampling array, the heavy-hitter table and the exact count agree on which
 * segments are out of order.
 */
class DefinitionsTest {
  private static final Endpoint SERVER = Script.endpoint("192.0.2.1", 443);
  private static final Map<String, Integer> FLAGS =
      Map.of("", Tcp.ACK, "S", Tcp.SYN | Tcp.ACK, "R", 0x14);

  // A segment is its flags, its start and its length. The figures are for definitions 1, 2 and 3.
  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          in order                   | 0+10 10+5 15+10                              | 0 | 0 | 0
          a swap                     | 0+10 20+10 10+10 30+10                       | 1 | 2 | 1
          two late                   | 0+10 30+10 10+10 20+10 40+10                 | 1 | 2 | 2
          a loss                     | 0+10 20+10 30+10                             | 0 | 1 | 0
          a repeat of the last       | 0+10 10+10 10+10 20+10                       | 0 | 0 | 0
          a repeat of an earlier one | 0+10 10+10 0+10 20+10                        | 1 | 1 | 1
          late single bytes          | 0+1 2+1 1+1 3+1                              | 1 | 2 | 1
          pure ACKs                  | 0+10 10+10 0+0 50+0 20+10                    | 0 | 0 | 0
          keep-alives                | 0+10 10+10 19+1 19+0 19+1 20+10              | 0 | 0 | 0
          a keep-alive after a swap  | 0+10 20+10 10+10 29+1 29+1                   | 1 | 1 | 1
          a wrap                     | -20+10 -10+15 5+10                           | 0 | 0 | 0
          a swap across a wrap       | -20+10 0+10 -10+10                           | 1 | 1 | 1
          the wrap of the sign       | 2147483637+10 2147483647+10 -2147483639+10   | 0 | 0 | 0
          a port reused lower        | 5000+10 5010+10 S99+0 100+10 110+10          | 0 | 0 | 0
          a port reused higher       | 5000+10 S8999+0 9000+10                      | 0 | 0 | 0
          a reuse with data in a SYN | 5000+10 S99+10 110+10                        | 0 | 0 | 0
          a reuse whose SYN was lost | 900000000+10 100+10 110+10 700000000+10      | 0 | 0 | 0
          a late SYN-ACK             | S-1+0 0+10 10+10 S-1+0 20+10                 | 0 | 0 | 0
          a reset with a reason      | 0+10 10+10 R0+20                             | 0 | 0 | 0
          """)
  void counts(String name, String segments, int first, int second, int third) throws Exception {
    List<Integer> expected = List.of(first, second, third);
    for (int definition = 1; definition <= 3; definition++) {
      for (String memory : List.of("buckets: 8", "buckets: 0, heavy_hitters: {enabled: true}")) {
        Twin twin = new Twin("reordering: {definition: " + definition + ", " + memory + "}");
        long[] exactly = {0};
        ExactFlows exact =
            new ExactFlows(definition, false, 10, (high, low, packets, late) -> exactly[0] += late);
        twin.pipeline().share(exact);
        play(segments, twin);
        exact.flush();
        assertThat(twin.json("reordering").get("out_of_order_packets").asLong())
            .as("definition %d, %s", definition, memory)
            .isEqualTo(exactly[0])
            .isEqualTo((long) expected.get(definition - 1));
      }
    }
  }

  @Test
  void theExactCountKeepsEveryPacketWhenItRunsOutOfRoom() throws Exception {
    Twin twin = new Twin("");
    long[] sums = {0, 0};
    ExactFlows exact =
        new ExactFlows(
            1,
            false,
            2_000,
            (high, low, packets, late) -> {
              sums[0] += packets;
              sums[1] += late;
            });
    twin.pipeline().share(exact);
    for (int port = 1; port <= 5_000; port++) {
      Script.download(0, Script.endpoint("192.0.2.1", port), 0, 2, 1).forEach(twin::process);
    }
    exact.flush();
    assertThat(sums).containsExactly(15_000, 5_000);
    assertThat(exact.forgotten()).isEqualTo(4_000);
  }

  private static void play(String segments, Twin twin) {
    Matcher segment = Pattern.compile("([SR]?)(-?\\d+)\\+(\\d+)").matcher(segments);
    for (long micros = 0; segment.find(); micros += 10_000) {
      Tcp tcp =
          new Tcp(
              Integer.parseInt(segment.group(2)),
              1,
              FLAGS.get(segment.group(1)),
              Integer.parseInt(segment.group(3)));
      twin.process(Script.tcp(micros, SERVER, Script.CLIENT, tcp));
    }
  }
}
