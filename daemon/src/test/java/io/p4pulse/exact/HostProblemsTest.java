package io.p4pulse.exact;

import static io.p4pulse.testing.Diagnosis.many;
import static io.p4pulse.testing.TcpScript.CLIENT;
import static io.p4pulse.testing.TcpScript.FULL;
import static io.p4pulse.testing.TcpScript.MS;
import static io.p4pulse.testing.TcpScript.NEAR;
import static io.p4pulse.testing.TcpScript.SECOND;
import static io.p4pulse.testing.TcpScript.SERVER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Diagnosis;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Problems of servers and clients, and the ordinary traffic that resembles them. */
class HostProblemsTest {
  private static final String HOME = "10.0.0.1";
  private static final String FAR = "192.0.2.1";

  @Test
  void aSlowServerIsFoundWithoutTheRoundTrip() {
    List<Wire> frames =
        many(
            6,
            i -> {
              TcpScript tcp = script(i, 2 * i * SECOND);
              tcp.far = 300 * MS;
              return tcp.open().exchange(800 * MS).close();
            });

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.findings()).containsExactly("slow_server 192.0.2.1 server");
    assertThat(result.number("/findings/0/evidence/mean_seconds")).isEqualTo(0.8);
    assertThat(result.text("/verdict/answer")).isEqualTo("server");
    assertThat(result.number("/servers/0/slow_responses")).isEqualTo(6);
    assertThat(result.number("/servers/0/server_seconds")).isCloseTo(6 * 0.8, within(0.002));
    assertThat(result.number("/servers/0/network_seconds")).isCloseTo(6 * 0.9, within(0.01));
    assertThat(result.number("/servers/0/bytes")).isEqualTo(6000);
  }

  @Test
  void aDistantServerIsNotSlow() {
    TcpScript tcp = script(0, 0);
    tcp.far = 700 * MS;

    Diagnosis result = Diagnosis.of(tcp.open().repeat(20, each -> each.exchange(50 * MS)).frames);

    assertThat(result.findings()).isEmpty();
    assertThat(result.observations()).isEmpty();
  }

  @Test
  void aServerThatNeverRespondsIsSlow() {
    List<Wire> frames =
        many(
            3,
            i ->
                script(i, i * SECOND)
                    .open()
                    .data(CLIENT, 300)
                    .pause(20 * MS)
                    .ack(SERVER)
                    .pause(10 * SECOND)
                    .close());

    assertThat(Diagnosis.of(frames).findings()).containsExactly("slow_server 192.0.2.1 server");
  }

  static Stream<Named<Consumer<TcpScript>>> patientConnections() {
    return Stream.of(
        Named.of(
            "long polls",
            tcp -> tcp.repeat(8, each -> each.exchange(9 * SECOND).exchange(SECOND).pause(MS))),
        Named.of("one long poll for each connection", tcp -> tcp.exchange(30 * SECOND).close()),
        Named.of(
            "a stream with heartbeats",
            tcp ->
                tcp.exchange(0)
                    .repeat(
                        8,
                        each ->
                            each.repeat(
                                    3, event -> event.pause(SECOND).data(SERVER, 200).ack(CLIENT))
                                .exchange(SECOND))),
        Named.of(
            "a closing message after the last message",
            tcp ->
                tcp.exchange(0)
                    .data(CLIENT, 38)
                    .pause(tcp.far)
                    .ack(SERVER)
                    .pause(4 * SECOND)
                    .data(SERVER, 24)
                    .send(SERVER, tcp.next[SERVER], Tcp.FIN | Tcp.ACK, 0)));
  }

  @ParameterizedTest
  @MethodSource("patientConnections")
  void waitingOnPurposeIsNoSlowServer(Consumer<TcpScript> steps) {
    assertThat(
            Diagnosis.of(many(10, i -> script(i, i * SECOND).open().repeat(1, steps))).findings())
        .isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"0, 10.0.0.1 client", "1, 192.0.2.1 server"})
  void aClosedWindowBlamesItsReceiver(int receiver, String culprit) {
    TcpScript tcp =
        script(0, 0)
            .open()
            .exchange(0)
            .data(1 - receiver, FULL)
            .pause(receiver == SERVER ? 20 * MS : NEAR);
    tcp.windows[receiver] = 0;
    tcp.ack(receiver).pause(4 * SECOND).repeatAck(receiver).pause(4 * SECOND);
    tcp.windows[receiver] = 30_000;

    Diagnosis result = Diagnosis.of(tcp.repeatAck(receiver).frames);

    assertThat(result.findings()).containsExactly("zero_window " + culprit);
    assertThat(result.number("/findings/0/evidence/closed_seconds")).isEqualTo(8);
    assertThat(result.number("/connections/0/window_seconds")).isEqualTo(8);
  }

  @Test
  void dataBeyondAClosedWindowIsNotLostByTheNetwork() {
    TcpScript tcp = script(0, 0).open().exchange(0);
    tcp.repeat(
        20,
        each -> {
          each.windows[CLIENT] = 0;
          each.data(SERVER, FULL).repeatAck(CLIENT).pause(10 * MS);
          each.windows[CLIENT] = 30_000;
          each.repeatAck(CLIENT)
              .pause(200 * MS)
              .resend(SERVER, each.next[SERVER] - FULL, FULL)
              .ack(CLIENT);
        });

    Diagnosis result = Diagnosis.of(tcp.frames);

    assertThat(result.findings()).isEmpty();
    assertThat(result.observations()).containsExactly("zero_window 10.0.0.1 client");
  }

  @ParameterizedTest
  @CsvSource({"3, false", "8, true"})
  void refusalsAreObservedUntilTheyMakeAFinding(int count, boolean isFinding) {
    Diagnosis result =
        Diagnosis.of(many(count, i -> script(i, i * SECOND).syn().pause(20 * MS).reset(SERVER)));

    assertThat(isFinding ? result.findings() : result.observations())
        .containsExactly("refused 192.0.2.1 server");
    assertThat(isFinding ? result.observations() : result.findings()).isEmpty();
    assertThat(result.number("/prefixes/0/refused") + result.number("/prefixes/1/refused"))
        .isEqualTo(count);
    assertThat(result.text("/verdict/summary")).contains("refused connections at 192.0.2.1");
  }

  static Stream<Arguments> resets() {
    return Stream.of(
        reset(
            "after a request",
            "192.0.2.1 server",
            tcp -> tcp.data(CLIENT, 300).pause(tcp.far).ack(SERVER).reset(SERVER)),
        reset(
            "in a response",
            "192.0.2.1 server",
            tcp -> tcp.exchange(0).data(SERVER, FULL).ack(CLIENT).reset(SERVER)),
        reset(
            "in a download",
            "10.0.0.1 client",
            tcp -> tcp.exchange(0).data(SERVER, FULL).reset(CLIENT)),
        reset("after a response", null, tcp -> tcp.exchange(0).reset(SERVER)),
        reset("by a health check", null, tcp -> tcp.exchange(0).reset(CLIENT)),
        reset(
            "when idle",
            null,
            tcp ->
                tcp.exchange(0)
                    .data(CLIENT, 38)
                    .pause(tcp.far)
                    .ack(SERVER)
                    .pause(60 * SECOND)
                    .reset(SERVER)),
        reset(
            "after a TLS alert",
            null,
            tcp -> tcp.exchange(0).data(CLIENT, 24).pause(tcp.far).reset(SERVER)),
        reset(
            "after a FIN",
            null,
            tcp ->
                tcp.exchange(0)
                    .send(CLIENT, tcp.next[CLIENT]++, Tcp.FIN | Tcp.ACK, 0)
                    .data(SERVER, 200)
                    .reset(CLIENT)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("resets")
  void aResetCountsOnlyIfItCutsSomethingOff(
      String when, String culprit, Consumer<TcpScript> steps) {
    Diagnosis result = Diagnosis.of(many(8, i -> script(i, i * SECOND).open().repeat(1, steps)));

    assertThat(result.findings())
        .isEqualTo(culprit == null ? List.of() : List.of("reset " + culprit));
    assertThat(result.observations()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"2, SERVFAIL", "5, REFUSED", "3,"})
  void nxdomainIsAnAnswerButServfailIsNot(int code, String name) {
    List<Wire> frames = new ArrayList<>();
    for (int id = 0; id < 8; id++) {
      frames.addAll(
          List.of(dns(id * SECOND, id, false), dns(id * SECOND + MS, id, true).withU8(45, code)));
    }

    Diagnosis result = Diagnosis.of(frames);

    assertThat(result.json().get("findings").findValuesAsText("summary"))
        .isEqualTo(
            name == null ? List.of() : List.of("192.0.2.1 answered 8 DNS queries with " + name));
  }

  @ParameterizedTest
  @ValueSource(ints = {28, 40})
  void aClosedDnsPortRefuses(int quotedBytes) {
    List<Wire> frames = new ArrayList<>();
    for (int id = 0; id < 8; id++) {
      Wire query = dns(id * SECOND, id, false);
      frames.addAll(List.of(query, TcpScript.icmp(id * SECOND + MS, query, 3, 3, 0, quotedBytes)));
    }

    assertThat(Diagnosis.of(frames).findings()).containsExactly("refused 192.0.2.1 server");
  }

  @Test
  void theSentenceNamesTheKindOfRequestThatWentUnanswered() {
    List<Wire> syns = many(5, i -> script(i, i * SECOND).syn().backOff(5, TcpScript::syn));
    List<Wire> queries = new ArrayList<>();
    for (int second = 0; second < 30; second++) {
      queries.add(dns(second * SECOND, second / 3, false));
    }
    // p4pulse judges only when it sees both directions of some traffic.
    List<Wire> healthy =
        many(40, i -> new TcpScript("10.0.0.1", i, "198.51.100.1", i * SECOND).open().exchange(0));

    assertThat(Diagnosis.of(Chat.merged(syns, healthy)).text("/findings/0/summary"))
        .contains("5 connection attempts to 192.0.2.1 went unanswered on port 443");
    assertThat(Diagnosis.of(Chat.merged(queries, healthy)).text("/findings/0/summary"))
        .contains("requests to 192.0.2.1 went unanswered on port 53");
  }

  @Test
  void theVerdictNamesTheEarliestOfProblemsThatBeganTogether() {
    List<Wire> frames =
        many(
            40,
            i ->
                new TcpScript(
                        "10.0.0.1",
                        i,
                        i % 2 == 0 ? "192.0.2.1" : "198.51.100.1",
                        (i + i % 2 * 5) * SECOND)
                    .syn()
                    .pause(20 * MS)
                    .reset(SERVER));

    assertThat(Diagnosis.of(frames).text("/verdict/summary"))
        .contains("refused connections at 192.0.2.1", "and 1 other problem");
  }

  private static Wire dns(long micros, int id, boolean isReply) {
    Endpoint server = Script.endpoint(FAR, 53);
    return Wire.of(
        new GeneratedPacket(
            1000 * micros,
            isReply ? server : Script.CLIENT,
            isReply ? Script.CLIENT : server,
            new GeneratedPacket.Dns(id, isReply),
            List.of()));
  }

  private static Arguments reset(String when, String culprit, Consumer<TcpScript> steps) {
    return Arguments.of(when, culprit, steps);
  }

  private static TcpScript script(int number, long start) {
    return new TcpScript(HOME, number, FAR, start);
  }
}
