package io.p4pulse.health;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A prefix that holds both ends of a packet counts that packet once. */
class WidePrefixesTest {
  @ParameterizedTest
  @CsvSource({
    "0.0.0.0/0, 111",
    "::/0, 1000",
    "198.51.0.0/16, 111",
    "198.51.100.0/23, 111",
    "198.51.100.0/24, 111",
    "198.51.100.7, 111",
    "198.51.101.0/24, 1",
    "192.0.0.0/8, 10"
  })
  void eachPacketCountsOnce(String prefix, long packets) throws Exception {
    List<Wire> frames = new ArrayList<>();
    send(frames, "198.51.100.1", "198.51.101.1", 1);
    send(frames, "198.51.100.1", "192.0.2.1", 10);
    send(frames, "198.51.100.1", "198.51.100.2", 100);
    send(frames, "2001:db8:1::1", "2001:db8:2::1", 1000);

    JsonNode history =
        new Tap(Tap.Kind.ENGINE)
            .play(frames)
            .get("history", new Selection(Integer.MAX_VALUE, prefix, null, Selection.Sort.RTT));

    for (String count : List.of("packets", "segments")) {
      assertThat(Streams.stream(history).mapToLong(point -> point.get(count).asLong()).sum())
          .as(count)
          .isEqualTo(packets);
    }
  }

  private static void send(List<Wire> frames, String from, String to, int count) {
    for (int i = 0; i < count; i++) {
      frames.add(
          Script.tcp(
              1000L * frames.size(),
              Script.endpoint(from, 40_000),
              Script.endpoint(to, 443),
              new Tcp(10 * i, 1, Tcp.ACK, 10)));
    }
  }
}
