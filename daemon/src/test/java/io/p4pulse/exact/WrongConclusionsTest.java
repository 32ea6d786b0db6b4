package io.p4pulse.exact;

import static io.p4pulse.testing.Diagnosis.many;
import static io.p4pulse.testing.TcpScript.CLIENT;
import static io.p4pulse.testing.TcpScript.FULL;
import static io.p4pulse.testing.TcpScript.MS;
import static io.p4pulse.testing.TcpScript.NEAR;
import static io.p4pulse.testing.TcpScript.SECOND;
import static io.p4pulse.testing.TcpScript.SERVER;
import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Diagnosis;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Healthy traffic, and faults of the capture, that look like problems of the network. */
class WrongConclusionsTest {
  private static final String HOME = "10.0.0.1";
  private static final String FAR = "192.0.2.1";

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDsackTakesALossBack(boolean hasDsack) {
    List<Wire> frames =
        many(
            100,
            i -> {
              TcpScript tcp =
                  script(i, i * 70 * MS)
                      .open()
                      .data(CLIENT, 500)
                      .pause(45 * MS)
                      .resend(CLIENT, 1001, 500);
              tcp.pause(hasDsack ? 2 * MS : tcp.far).ack(SERVER).pause(18 * MS);
              return hasDsack ? tcp.sack(1001, 1501).repeatAck(SERVER) : tcp;
            });

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.findings())
        .isEqualTo(hasDsack ? List.of() : List.of("loss 192.0.2.1 network"));
    assertThat(result.observations()).isEmpty();
    assertThat(result.json().get("warnings")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"false, false", "false, true", "true, false", "true, true"})
  void aScanIsOnlyObserved(boolean isOfPorts, boolean isRefused) {
    List<Wire> frames =
        many(
            200,
            i -> {
              TcpScript tcp =
                  new TcpScript(
                          Script.endpoint(FAR, 4444),
                          Script.endpoint(
                              "10.0.0." + (isOfPorts ? 1 : 1 + i), isOfPorts ? 1 + i : 23),
                          i * 300 * MS)
                      .syn();
              return isRefused ? tcp.pause(NEAR).reset(SERVER) : tcp;
            });

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.findings()).isEmpty();
    assertThat(result.observations()).contains("scan 192.0.2.1 client");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 31})
  void closingAConnectionToAHostThatHasLeftIsOrdinary(int bytes) {
    List<Wire> frames =
        many(
            20,
            i -> {
              TcpScript tcp = script(i, i * SECOND).open().exchange(0).pause(60 * SECOND);
              Consumer<TcpScript> fin =
                  each -> each.send(SERVER, each.next[SERVER], Tcp.FIN | Tcp.ACK, bytes);
              return tcp.repeat(1, fin).backOff(8, fin);
            });

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.findings()).isEmpty();
    assertThat(result.observations()).isEmpty();
    assertThat(result.json().get("warnings")).isEmpty();
  }

  @Test
  void aProxyThatAnswersHandshakesGivesNoDelayRise() {
    List<Wire> handshakes = many(80, i -> throughProxy(i, i * 500 * MS).exchange(0));
    TcpScript upload =
        throughProxy(100, 20 * SECOND)
            .repeat(
                300,
                each -> each.data(CLIENT, FULL).data(CLIENT, FULL).pause(each.far).ack(SERVER));

    assertThat(Diagnosis.of(Chat.merged(handshakes, upload.frames)).findings()).isEmpty();
  }

  @Test
  void aGreetingIsNoSampleIfTheSynAckWasMissed() {
    TcpScript tcp = script(0, 0).syn().pause(20 * MS);
    tcp.unseen(each -> each.send(SERVER, each.next[SERVER]++, Tcp.SYN | Tcp.ACK, 0));
    tcp.ack(CLIENT).pause(300 * MS).data(SERVER, 100).pause(NEAR).ack(CLIENT);

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.number("/network_rtt/samples")).isZero();
    assertThat(result.number("/rtt/max_seconds")).isLessThan(0.001);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.02, 0.1, 0.3})
  void whatTheCaptureDropsIsNoProblemOfTheNetwork(double share) {
    Random random = new Random(1);
    List<Wire> frames = new ArrayList<>(healthyTraffic(true));
    frames.removeIf(frame -> random.nextDouble() < share);

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.findings()).isEmpty();
    assertThat(result.text("/warnings")).contains("the capture has dropped packets");
    assertThat(result.text("/verdict/not_measured")).contains("dropped packets");
  }

  @ParameterizedTest
  @CsvSource({
    "-2000, true",
    "-2000, false",
    "-300, false",
    "-3600000, true",
    "5000, true",
    "5000, false",
    "600000, false"
  })
  void aStepOfTheClockChangesNoFigure(long millis, boolean hasTimestamps) {
    List<Wire> steady =
        healthyTraffic(hasTimestamps).stream()
            .map(frame -> Chat.later(frame, 7200 * SECOND))
            .toList();
    List<Wire> stepped =
        steady.stream()
            .map(
                frame ->
                    frame.nanos() > 7_208_075_000_000L ? Chat.later(frame, millis * MS) : frame)
            .toList();

    Diagnosis expected = Diagnosis.of(steady);
    Diagnosis result = Diagnosis.inThisOrder(stepped);

    assertThat(expected.json().get("warnings")).isEmpty();
    assertThat(result.text("/warnings"))
        .contains("clock stepped " + (millis < 0 ? "back" : "forward"));
    assertThat(result.findings()).isEmpty();
    assertThat(result.observations()).isEmpty();
    for (String figure :
        List.of(
            "/network_rtt/max_seconds",
            "/rtt/max_seconds",
            "/rtt/samples",
            "/reordering/out_of_order_packets")) {
      assertThat(result.number(figure)).as(figure).isEqualTo(expected.number(figure));
    }
  }

  @Test
  void aQuietMomentIsNoStepOfTheClock() {
    List<Wire> frames =
        many(
            3,
            i ->
                script(i, i * MS)
                    .withTimestamps()
                    .open()
                    .repeat(5, each -> each.repeat(5, all -> all.exchange(0)).pause(4 * SECOND)));

    assertThat(Diagnosis.of(frames).json().get("warnings")).isEmpty();
  }

  @Test
  void malformedOptionsAreCountedAndTheirSegmentsMeasured() {
    TcpScript tcp = script(0, 0).open();
    for (String option : List.of("08040000", "0800ffff", "05030000", "fe280000")) {
      tcp.data(CLIENT, 100).pause(tcp.far).options(option).ack(SERVER);
    }

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.number("/health/malformed_options")).isEqualTo(4);
    assertThat(result.number("/delay/tcp_data/samples")).isEqualTo(4);
  }

  // Uploads and downloads that stay open when they are done.
  private static List<Wire> healthyTraffic(boolean hasTimestamps) {
    return Chat.merged(
        many(
            150,
            i -> {
              TcpScript tcp = script(i, i * 101 * MS);
              int sender = i % 2;
              (hasTimestamps ? tcp.withTimestamps() : tcp).open().exchange(0);
              return tcp.repeat(
                  20,
                  each ->
                      each.data(sender, FULL)
                          .data(sender, FULL)
                          .pause(sender == CLIENT ? each.far : NEAR)
                          .ack(1 - sender)
                          .pause(sender == CLIENT ? NEAR : each.far));
            }));
  }

  private static TcpScript throughProxy(int number, long start) {
    TcpScript tcp = script(number, start);
    tcp.far = MS;
    tcp.open().far = 130 * MS;
    return tcp;
  }

  private static TcpScript script(int number, long start) {
    return new TcpScript(HOME, number, FAR, start);
  }
}
