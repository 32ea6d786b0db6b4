package io.p4pulse.exact;

import static io.p4pulse.testing.Diagnosis.many;
import static io.p4pulse.testing.TcpScript.CLIENT;
import static io.p4pulse.testing.TcpScript.FULL;
import static io.p4pulse.testing.TcpScript.MS;
import static io.p4pulse.testing.TcpScript.SECOND;
import static io.p4pulse.testing.TcpScript.SERVER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.common.collect.Iterables;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Diagnosis;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Stalls, MTU problems and dead hosts, each in its least favourable form. */
class NetworkProblemsTest {
  private static final String HOME = "10.0.0.1";
  private static final String FAR = "192.0.2.1";

  @ParameterizedTest
  @CsvSource({"3, 0, 0", "4, 0, 1", "6, 1, 0"})
  void backoffIsOneStallAndNoLoss(int retransmissions, int findings, int observations) {
    TcpScript tcp = script(0, 0).open().exchange(0).data(CLIENT, 300);
    tcp.backOff(retransmissions, each -> each.resend(CLIENT, each.next[CLIENT] - 300, 300));

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings())
        .isEqualTo(Collections.nCopies(findings, "stall 192.0.2.1 network"));
    assertThat(result.observations())
        .isEqualTo(Collections.nCopies(observations, "stall 192.0.2.1 network"));
    assertThat(result.json().get("warnings")).isEmpty();
  }

  @Test
  void aStallEndsWhenTheConnectionGoesOn() {
    TcpScript tcp = script(0, 0).open().data(CLIENT, 300);
    tcp.backOff(5, each -> each.resend(CLIENT, 1001, 300)).pause(tcp.far).ack(SERVER);
    tcp.repeat(30, each -> each.pause(SECOND).exchange(0));

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings()).containsExactly("stall 192.0.2.1 network");
    assertThat(result.number("/findings/0/evidence/longest_seconds")).isEqualTo(6.22);
    assertThat(result.text("/findings/0/until")).contains(":26.24");
    assertThat(result.number("/connections/0/recovery_seconds")).isCloseTo(6.22, within(0.001));
  }

  @Test
  void anOutageOnTheSendersSideShowsWhenAcknowledgedDataIsRetransmitted() {
    TcpScript tcp = script(0, 0).withTimestamps().open().exchange(0);
    int start = tcp.next[SERVER];
    tcp.repeat(4, each -> each.data(SERVER, FULL))
        .ack(CLIENT)
        .pause(13 * SECOND)
        .resend(SERVER, start, FULL);

    assertThat(Diagnosis.of(tcp.frames).findings()).containsExactly("stall 192.0.2.1 network");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 10})
  void aSenderThatStartsAgainWithOneSegmentHasTimedOut(int firstSegments) {
    TcpScript tcp =
        script(0, 0).open().exchange(0).repeat(20, each -> each.data(SERVER, FULL).ack(CLIENT));
    tcp.pause(13 * SECOND).repeat(firstSegments, each -> each.data(SERVER, FULL)).ack(CLIENT);
    tcp.pause(tcp.far).data(SERVER, FULL).data(SERVER, FULL).ack(CLIENT);

    assertThat(Diagnosis.of(tcp.frames).findings())
        .isEqualTo(firstSegments == 1 ? List.of("stall 192.0.2.1 network") : List.of());
  }

  @ParameterizedTest
  @CsvSource({"400, mtu", "1448, stall"})
  void aHoleThatStaysOpenIsJudgedByWhatPasses(int passingBytes, String kind) {
    TcpScript tcp = script(0, 0).open().data(CLIENT, 300).pause(20 * MS).ack(SERVER);
    tcp.unseen(each -> each.data(SERVER, FULL)).data(SERVER, passingBytes).repeatAck(CLIENT);
    TcpScript later = new TcpScript(HOME, 1, "198.51.100.1", 9 * SECOND).open();

    assertThat(Diagnosis.of(Chat.merged(tcp.frames, later.frames)).findings())
        .containsExactly(kind + " 192.0.2.1 network");
  }

  @Test
  void theFirstFullSizeSegmentThatNeverArrivesIsAnMtuProblem() {
    TcpScript tcp = script(0, 0).open().exchange(0).data(CLIENT, FULL);
    tcp.backOff(6, each -> each.resend(CLIENT, each.next[CLIENT] - FULL, FULL));

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings()).containsExactly("mtu 192.0.2.1 network");
    assertThat(result.number("/findings/0/evidence/segment_bytes")).isEqualTo(FULL);
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "1, 1448"})
  void aPacketThatIsMegabytesLateStillBelongsToItsConnection(int from, int length) {
    TcpScript tcp = script(0, 0).open().exchange(0);
    int sequence = tcp.next[from];
    int acknowledged = tcp.acknowledged[from];
    tcp.repeat(1000, each -> each.data(SERVER, FULL).pause(10).ack(CLIENT)).exchange(0);
    tcp.acknowledged[from] = acknowledged;
    tcp.send(from, sequence, Tcp.ACK, length);

    assertThat(Diagnosis.of(tcp.frames).json().get("connections")).hasSize(1);
  }

  @Test
  void theWaitForAResponseThatWasLostIsNotBlamedOnTheServer() {
    TcpScript tcp = script(0, 0).open().data(CLIENT, 300).pause(20 * MS).ack(SERVER);
    tcp.unseen(server -> server.repeat(10, each -> each.data(SERVER, FULL)));
    tcp.pause(3 * SECOND).send(CLIENT, tcp.next[CLIENT]++, Tcp.FIN | Tcp.ACK, 0);
    tcp.pause(20 * MS).ack(SERVER);

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.number("/connections/0/server_seconds")).isZero();
    assertThat(result.number("/connections/0/unknown_seconds")).isCloseTo(3, within(0.05));
  }

  @Test
  void aResponseThatComesLateInSmallSegmentsIsAnMtuProblem() {
    TcpScript tcp = script(0, 0).open().data(CLIENT, 300).pause(20 * MS).ack(SERVER);
    tcp.pause(21 * SECOND).send(SERVER, tcp.next[SERVER], Tcp.ACK, 536);

    assertThat(Diagnosis.of(tcp.frames).findings()).containsExactly("mtu 192.0.2.1 network");
  }

  @ParameterizedTest
  @CsvSource({"10.0.0.1, 192.0.2.1, 3, 4, 28", "fd00::1, 2001:db8::1, 2, 0, 60"})
  void icmpReportsThePathMtu(String client, String server, int type, int code, int quoted) {
    List<Wire> frames =
        many(
            4,
            i -> {
              TcpScript tcp =
                  new TcpScript(client, i, server, i * SECOND).open().data(CLIENT, FULL);
              tcp.frames.add(
                  TcpScript.icmp(
                      tcp.now + MS, Iterables.getLast(tcp.frames), type, code, 1300, quoted));
              return tcp.pause(2 * MS)
                  .resend(CLIENT, 1001, 1200)
                  .resend(CLIENT, 2201, 248)
                  .pause(tcp.far)
                  .ack(SERVER);
            });

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.findings()).containsExactly("mtu " + server + " network");
    assertThat(result.observations()).isEmpty();
    assertThat(result.number("/findings/0/evidence/mtu_bytes")).isEqualTo(1300);
    assertThat(result.number("/health/matched_icmp_errors")).isEqualTo(4);
  }

  @Test
  void icmpErrorsThatFitNoPacketAreCountedAndSkipped() {
    TcpScript tcp = script(0, 0).open().data(CLIENT, FULL);
    Wire sent = Iterables.getLast(tcp.frames);
    for (int i = 1; i <= 28; i++) {
      tcp.frames.add(TcpScript.icmp(i * SECOND, sent, 3, 4, 1300, i - 1));
      tcp.frames.add(TcpScript.icmp(i * SECOND, sent.withU8(38, 0x40), 3, 4, 1300, 28));
    }

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings()).isEmpty();
    assertThat(result.number("/health/malformed_icmp_errors")).isEqualTo(28);
    assertThat(result.number("/health/unmatched_icmp_errors")).isEqualTo(28);
  }

  @Test
  void oneDeadHostAmongTenIsNamed() {
    List<Wire> frames =
        many(
            100,
            i -> {
              TcpScript tcp = new TcpScript(HOME, i, "192.0.2." + (1 + i % 10), i * 200 * MS);
              return i % 10 == 6 ? tcp.syn().pause(SECOND).syn() : tcp.open().exchange(0).close();
            });

    assertThat(Diagnosis.of(frames).findings()).containsExactly("unanswered 192.0.2.7 network");
  }

  @Test
  void oneSynThatIsRetransmittedForLongIsAFinding() {
    TcpScript tcp = script(0, 0).syn().repeat(4, each -> each.pause(each.now + SECOND).syn());

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings()).containsExactly("unanswered 192.0.2.1 network");
    assertThat(result.text("/findings/0/summary")).contains("kept trying for 15 s");
  }

  @Test
  void aShortCaptureShowsARetransmittedSynOrAVeryLongRtt() {
    TcpScript slow = script(0, 0);
    slow.far = 900 * MS;

    Diagnosis ofSlowPath = Diagnosis.of(slow.open().frames);
    Diagnosis ofSilence = Diagnosis.of(script(0, 0).syn().pause(SECOND).syn().frames);

    assertThat(ofSlowPath.observations()).containsExactly("delay_rise 192.0.2.1 network");
    assertThat(ofSilence.observations()).containsExactly("unanswered 192.0.2.1 network");
    assertThat(ofSlowPath.text("/verdict/summary")).startsWith("Perhaps.");
    assertThat(ofSilence.text("/verdict/summary")).startsWith("Perhaps.");
  }

  @ParameterizedTest
  @CsvSource({"1, 192.0.2.7", "10, 192.0.2.0/24"})
  void aRiseNamesAHostOnlyIfOnlyThatHostIsAffected(int slowHosts, String subject) {
    List<Wire> frames =
        many(
            300,
            i -> {
              TcpScript tcp = new TcpScript(HOME, i, "192.0.2." + (1 + i % 10), i * 100 * MS);
              tcp.far = i >= 150 && (slowHosts > 1 || i % 10 == 6) ? 200 * MS : tcp.far;
              return tcp.open().exchange(0).close();
            });

    assertThat(Diagnosis.of(frames).findings())
        .containsExactly("delay_rise " + subject + " network");
  }

  @Test
  void oneSpikeInAShortBaselineDoesNotHideARise() {
    List<Wire> frames =
        many(
            24,
            i -> {
              TcpScript tcp = script(i, i * SECOND);
              tcp.far = (i == 4 ? 300 : i < 10 ? 20 : 100) * MS;
              return tcp.open();
            });

    assertThat(Diagnosis.of(frames).findings()).containsExactly("delay_rise 192.0.2.1 network");
  }

  @Test
  void reorderingBeyondTheTapShowsInTheAcks() {
    TcpScript tcp = script(0, 0).open();
    tcp.repeat(
        10,
        each -> {
          int start = each.next[CLIENT];
          each.repeat(10, all -> all.data(CLIENT, FULL)).pause(each.far);
          each.sack(start + FULL, start + 2 * FULL)
              .repeatAck(SERVER)
              .pause(MS)
              .ack(SERVER)
              .pause(200 * MS);
        });

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings()).containsExactly("reordering 192.0.2.1 network");
    assertThat(result.text("/findings/0/summary")).startsWith("10% reordering");
  }

  private static TcpScript script(int number, long start) {
    return new TcpScript(HOME, number, FAR, start);
  }
}
