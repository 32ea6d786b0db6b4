package io.p4pulse.exact;

import static io.p4pulse.testing.TcpScript.CLIENT;
import static io.p4pulse.testing.TcpScript.FULL;
import static io.p4pulse.testing.TcpScript.MS;
import static io.p4pulse.testing.TcpScript.NEAR;
import static io.p4pulse.testing.TcpScript.SECOND;
import static io.p4pulse.testing.TcpScript.SERVER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.p4pulse.testing.Diagnosis;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The RTT of connections in which only the remote end sends data. */
class DownloadRttTest {
  private static final long RISE_AT = 12 * SECOND;

  @ParameterizedTest
  @CsvSource({"5, 250, queueing", "100, 100, delay_rise"})
  void timestampsFollowTheLegToTheSender(long millisPerSegment, long raisedMillis, String kind) {
    Diagnosis result = Diagnosis.of(download(millisPerSegment, raisedMillis).frames);

    assertThat(result.findings())
        .contains(kind + " 192.0.2.1 network")
        .allMatch(each -> kind.equals("queueing") || each.startsWith(kind));
    assertThat(result.number("/history/8/rtt_seconds")).isCloseTo(0.02, withinPercentage(10));
    assertThat(result.number("/history/22/rtt_seconds"))
        .isCloseTo(raisedMillis / 1e3, withinPercentage(10));
  }

  @Test
  void withoutTimestampsTheHandshakeIsNotCountedAgain() {
    TcpScript tcp = new TcpScript("10.0.0.1", 0, "192.0.2.1", 0).open().pause(4 * SECOND);
    tcp.repeat(500, each -> each.data(SERVER, FULL).data(SERVER, FULL).pause(8 * MS).ack(CLIENT));

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.number("/network_rtt/samples")).isEqualTo(1);
    assertThat(result.number("/network_rtt/unknown_leg_samples")).isEqualTo(500);
    assertThat(result.text("/verdict/not_measured")).contains("only the delay on one side");
  }

  @Test
  void withoutTimestampsResponsesShowARise() {
    TcpScript tcp = new TcpScript("10.0.0.1", 0, "192.0.2.1", 0).open();
    tcp.repeat(30, each -> each.exchange(0).pause(400 * MS)).far = 100 * MS;
    tcp.repeat(30, each -> each.exchange(0).pause(400 * MS));

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings()).containsExactly("delay_rise 192.0.2.1 network");
    assertThat(result.number("/findings/0/evidence/rtt_during_seconds")).isEqualTo(0.1);
  }

  @Test
  void aStrayTimestampOrEchoGivesNoFinding() {
    Random random = new Random(1);
    for (long millisPerSegment : new long[] {5, 100}) {
      List<Wire> frames = download(millisPerSegment, 20).frames;
      for (int trial = 0; trial < 20; trial++) {
        List<Wire> forged = new ArrayList<>(frames);
        int index = 10 + random.nextInt(frames.size() / 2);
        int offset = 58 + 4 * (trial % 2) + trial % 4 / 2 * 2;
        forged.set(index, frames.get(index).withU16(offset, random.nextInt(1 << 16)));

        assertThat(Diagnosis.of(forged).findings())
            .as("byte %d of frame %d", offset, index)
            .isEmpty();
      }
    }
  }

  @Test
  void theSpinBitFeedsTheNetworkRttAndTheFindings() {
    List<Wire> frames = new ArrayList<>();
    Endpoint[] ends = {Script.endpoint("10.0.0.1", 50_000), Script.endpoint("192.0.2.1", 443)};
    long now = 0;
    for (int round = 0; now < 2 * RISE_AT; round++) {
      for (int from : new int[] {CLIENT, SERVER}) {
        for (int i = 0; i < 8; i++) {
          GeneratedPacket.Quic content =
              new GeneratedPacket.Quic(0x40 | round % 2 << 5, frames.size());
          frames.add(
              Wire.of(
                  new GeneratedPacket(
                      1000 * (now + i), ends[from], ends[1 - from], content, List.of())));
        }
        now += from == SERVER ? NEAR : now < RISE_AT ? 20 * MS : 90 * MS;
      }
    }

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.findings()).containsExactly("delay_rise 192.0.2.1 network");
    assertThat(result.number("/network_rtt/min_seconds")).isEqualTo(0.0202);
    assertThat(result.number("/prefixes/0/rtt_p95_seconds")).isCloseTo(0.0902, within(1e-4));
  }

  private static TcpScript download(long millisPerSegment, long raisedMillis) {
    return TcpScript.download(millisPerSegment, RISE_AT, raisedMillis);
  }
}
