package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Collections2;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TcpOptionsTest {
  private static final String MSS = "020405b4";
  private static final String WINDOW_SCALE = "030307";
  private static final String SACK_PERMITTED = "0402";
  private static final String TIMESTAMPS = "080a0000000bfffffffe";
  private static final String SACK = "051200000064000000c80000012c00000190";

  @Test
  void readsAllOptionsInAnyOrder() {
    for (List<String> order :
        Collections2.permutations(
            List.of(MSS, WINDOW_SCALE, SACK_PERMITTED, TIMESTAMPS, SACK, "01", "fd02"))) {
      Packet packet = read(new Batch(), String.join("", order), Integer.MAX_VALUE);

      assertThat(
              List.of(
                  (int) packet.maxSegmentSize,
                  (int) packet.windowScale,
                  packet.timestamp,
                  packet.timestampEcho))
          .isEqualTo(List.of(1460, 7, 11, -2));
      assertThat(packet.isSackPermitted && packet.hasTimestamps).isTrue();
      assertThat(Arrays.copyOf(packet.sackEdges, 2 * packet.sackBlocks))
          .containsExactly(100, 200, 300, 400);
      assertThat((int) packet.window).isEqualTo(0xabcd);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"00", "fd00", "fd01", "fdff"})
  void stopsAtTheEndOrAtAnImpossibleLength(String obstacle) {
    Packet packet = read(new Batch(), MSS + obstacle + TIMESTAMPS, Integer.MAX_VALUE);

    assertThat((int) packet.maxSegmentSize).isEqualTo(1460);
    assertThat(packet.hasTimestamps).isFalse();
  }

  @Test
  void readsWhatTheSnapLengthHasLeft() {
    for (int kept = 0; kept <= 28; kept++) {
      Packet packet = read(new Batch(), TIMESTAMPS + SACK, 54 + kept);

      assertThat(packet.timestamp).isEqualTo(kept >= 6 ? 11 : 0);
      assertThat(packet.timestampEcho).isEqualTo(kept >= 10 ? -2 : 0);
      assertThat((int) packet.sackBlocks).isEqualTo(Math.max(0, kept - 12) / 8);
    }
  }

  @Test
  void aReusedPacketKeepsNoOption() {
    Batch batch = new Batch();
    Packet first =
        read(batch, MSS + WINDOW_SCALE + SACK_PERMITTED + TIMESTAMPS + SACK, Integer.MAX_VALUE);
    batch.clear();

    Packet second = read(batch, "", Integer.MAX_VALUE);

    assertThat(second)
        .isSameAs(first)
        .usingRecursiveComparison()
        .ignoringFields("sackEdges")
        .isEqualTo(read(new Batch(), "", Integer.MAX_VALUE));
  }

  private static Packet read(Batch batch, String options, int snapLength) {
    String padded = options + "0".repeat(-options.length() & 7);
    int length = padded.length() / 2;
    Wire wire =
        Script.tcp(0, Script.CLIENT, Script.endpoint("198.18.0.1", 443), new Tcp(1, 1, Tcp.ACK, 0))
            .snapped(54)
            .spliced(54, 0, padded)
            .withU16(16, 40 + length)
            .withU8(46, (20 + length) / 4 << 4)
            .withU16(48, 0xabcd)
            .snapped(snapLength);
    Frame frame = new Frame();
    frame.set(LinkType.ETHERNET, 0, wire.bytes(), 0, wire.bytes().length, wire.length());
    return new PacketReader(new FrameParser()).read(frame, batch);
  }
}
