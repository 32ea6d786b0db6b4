package io.p4pulse.measure.copies;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.measure.WindowClock;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Blend;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.QuicTraffic;
import io.p4pulse.traffic.Traffic;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CopyFilterTest {
  private static final Endpoint SERVER = Script.endpoint("192.0.2.1", 443);

  @ParameterizedTest
  @CsvSource({"0, 1", "50, 1", "4000, 1", "300, 3"})
  void mirroredTrafficGivesTheSameResultsAsClean(int longestLagMicros, int copies)
      throws Exception {
    PacketSource source =
        new Blend(
            new Traffic(1, 500),
            new Downloads(1, new Downloads.Model(20, 1, 200, 0.02, 0)),
            new QuicTraffic(1, 4));
    List<Wire> clean = Stream.generate(source::next).limit(30_000).map(Wire::of).toList();
    Random random = new Random(1);
    List<Wire> mirrored = new ArrayList<>(clean);
    for (Wire frame : clean) {
      for (int copy = 0; copy < copies; copy++) {
        // The packet as the other side of a router sends it: with other MAC addresses, a VLAN tag,
        // and a TTL that is one lower.
        Wire routed =
            frame
                .withU8(frame.u16(12) == 0x0800 ? 22 : 21, 63)
                .withU16(0, 7)
                .spliced(12, 0, "81000005");
        mirrored.add(
            new Wire(frame.nanos() + 1000L * random.nextInt(longestLagMicros + 1), routed.bytes()));
      }
    }
    mirrored.sort(Comparator.comparingLong(Wire::nanos));

    Twin expected = play("", clean);
    Twin found = play("", mirrored);
    assertThat(expected.json("copies").get("packets").asInt()).isZero();
    assertThat(found.json("copies").get("packets").asInt()).isEqualTo(copies * clean.size());
    assertThat(expected.json("reordering").get("heavy_prefixes").asInt()).isPositive();
    assertThat(expected.json("quic").get("samples").asInt()).isPositive();
    for (String name : List.of("rtt", "delay", "guard", "quic", "reordering")) {
      assertThat(Cli.withoutTimes(found.json(name)))
          .as(name)
          .isEqualTo(Cli.withoutTimes(expected.json(name)));
    }
    assertThat(play("copies: {enabled: false}", mirrored).json("rtt").get("samples").asInt())
        .isLessThan(expected.json("rtt").get("samples").asInt() / 2);
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "at the end of the window, 5000, 0, 1",
    "stamped earlier, -20, 0, 1",
    "past the window, 5001, 0, 0",
    "with another IP id, 10, 19, 0",
    "with another TCP checksum, 10, 51, 0"
  })
  void aPacketIsADuplicateOnlyIfIdenticalAndCloseInTime(
      String name, long lagMicros, int changedByte, int copies) throws Exception {
    Tcp segment = new Tcp(0, 1, Tcp.ACK, 100);
    Twin twin =
        play(
            "",
            List.of(
                Script.tcp(1000, Script.CLIENT, SERVER, segment),
                Script.tcp(1000 + lagMicros, Script.CLIENT, SERVER, segment)
                    .withU8(changedByte, 9)));
    assertThat(twin.json("copies").get("packets").asInt()).isEqualTo(copies);
    assertThat(twin.json("guard").get("repeated_segments").asInt()).isEqualTo(1 - copies);
  }

  private static Twin play(String config, List<Wire> frames) throws Exception {
    WindowClock clock = WindowClock.still();
    Twin twin = new Twin(config, clock);
    frames.forEach(twin::process);
    clock.stop();
    return twin;
  }
}
