package io.p4pulse.health;

import static io.p4pulse.testing.Diagnosis.many;
import static io.p4pulse.testing.TcpScript.CLIENT;
import static io.p4pulse.testing.TcpScript.FULL;
import static io.p4pulse.testing.TcpScript.MS;
import static io.p4pulse.testing.TcpScript.SECOND;
import static io.p4pulse.testing.TcpScript.SERVER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.p4pulse.testing.Chat;
import io.p4pulse.testing.HeaderForm;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What the switches' programs diagnose, in the connections that they follow and in the others. */
class SwitchDiagnosesTest {
  private static final String FAR = "192.0.2.1";
  private static final String SMALL_BUDGET = "health: {reports_per_second: 100}";

  static Stream<Arguments> problems() {
    List<Arguments> all = new ArrayList<>();
    for (Tap.Kind kind : List.of(Tap.Kind.SWITCH, Tap.Kind.TOFINO)) {
      all.add(problem(kind, "refused", tcp -> tcp.syn().pause(20 * MS).reset(SERVER)));
      all.add(problem(kind, "zero_window", SwitchDiagnosesTest::closeWindow));
    }
    all.add(problem(Tap.Kind.SWITCH, "slow_server", tcp -> tcp.open().exchange(800 * MS).close()));
    all.add(
        problem(
            Tap.Kind.SWITCH,
            "reset",
            tcp -> tcp.open().data(CLIENT, 300).pause(20 * MS).reset(SERVER)));
    all.add(problem(Tap.Kind.SWITCH, "stall", tcp -> timeOut(tcp.open().exchange(0), 300)));
    all.add(problem(Tap.Kind.SWITCH, "mtu", tcp -> timeOut(tcp.open().exchange(0), FULL)));
    return all.stream();
  }

  @ParameterizedTest(name = "{0} {1}")
  @MethodSource("problems")
  void aProblemIsFoundAtItsHost(Tap.Kind kind, String problem, Consumer<TcpScript> steps)
      throws Exception {
    Tap tap = new Tap(kind).play(Chat.merged(many(8, i -> script(i, i * SECOND).repeat(1, steps))));

    assertThat(tap.findings()).containsExactly(problem + " 192.0.2.0/24");
    assertThat(tap.get("findings").at("/0/host").asText()).isEqualTo(FAR);
  }

  @ParameterizedTest
  @CsvSource({"SWITCH, 2, 8", "SWITCH, 3, 0", "TOFINO, 5, 8", "TOFINO, 3, 0"})
  void servfailAndRefusedAreFailuresButNxdomainIsNot(Tap.Kind kind, int code, int failures)
      throws Exception {
    Endpoint server = Script.endpoint(FAR, 53);
    List<Wire> frames = new ArrayList<>();
    for (int id = 0; id < 8; id++) {
      long nanos = id * SECOND * 1000;
      frames.add(
          Wire.of(
              new GeneratedPacket(
                  nanos, Script.CLIENT, server, new GeneratedPacket.Dns(id, false), List.of())));
      frames.add(
          Wire.of(
                  new GeneratedPacket(
                      nanos + 1_000_000,
                      server,
                      Script.CLIENT,
                      new GeneratedPacket.Dns(id, true),
                      List.of()))
              .withU8(45, code));
    }
    Tap tap = new Tap(kind).play(frames);

    assertThat(tap.findings())
        .isEqualTo(failures == 0 ? List.of() : List.of("dns_failure 192.0.2.0/24"));
    assertThat(tap.rows().get("192.0.2.0/24").path("dns_failures").asInt()).isEqualTo(failures);
  }

  @ParameterizedTest
  @EnumSource(names = {"SWITCH", "TOFINO"})
  void aWindowThatClosesOnlyBrieflyIsNoFinding(Tap.Kind kind) throws Exception {
    TcpScript tcp = script(0, 0).open();
    tcp.repeat(
        10,
        each -> {
          each.windows[SERVER] = 0;
          each.data(CLIENT, FULL).pause(20 * MS).ack(SERVER).pause(10 * MS).windows[SERVER] =
              30_000;
          each.repeatAck(SERVER).pause(2 * SECOND);
        });

    assertThat(new Tap(kind).play(tcp.frames).findings()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"SWITCH", "TOFINO"})
  void aScanIsNoFinding(Tap.Kind kind) throws Exception {
    List<Wire> frames =
        many(100, i -> new TcpScript("203.0.113.9", 0, "10.0.0." + (i + 1), i * 100 * MS).syn());

    assertThat(new Tap(kind).play(frames).findings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"10000, queueing", "100, delay_rise"})
  void timestampsTimeADownloadAlsoIfItIsTooFastToFollow(int budget, String kind) throws Exception {
    Tap tap =
        new Tap(Tap.Kind.SWITCH, "health: {reports_per_second: %d}".formatted(budget))
            .play(Chat.merged(TcpScript.download(2, 12 * SECOND, 250).frames));

    assertThat(tap.findings()).contains(kind + " 192.0.2.0/24");
    assertThat(tap.get("history").at("/22/rtt_seconds").asDouble())
        .isCloseTo(0.25, withinPercentage(10));
    assertThat(tap.get("health").get("reports_sent").asInt()).isLessThan(25 * budget);
  }

  @Test
  void newConnectionsAreFollowedAgainSoonAfterLongOnesHaveFilledTheBudget() throws Exception {
    // Together these have 800 packets a second. Half of them end after 15 s.
    List<Wire> downloads =
        many(
            20,
            i ->
                new TcpScript("10.0.1.1", i, "198.51." + i + ".1", i * MS)
                    .open()
                    .exchange(0)
                    .repeat(
                        i % 2 == 0 ? 300 : 600,
                        tcp -> tcp.data(SERVER, FULL).pause(MS).ack(CLIENT).pause(49 * MS)));
    List<Wire> slowRequests =
        many(30, i -> script(i, 15 * SECOND + i * 500 * MS).open().exchange(800 * MS).close());

    Tap tap =
        new Tap(Tap.Kind.SWITCH, "health: {reports_per_second: 1000}")
            .play(Chat.merged(downloads, slowRequests));

    assertThat(tap.findings()).containsExactly("slow_server 192.0.2.0/24");
  }

  static Stream<Arguments> orders() {
    return Stream.of(List.of(2, 1, 0), List.of(3, 1, 2, 0), List.of(4, 2, 0, 3, 1))
        .flatMap(order -> Stream.of(Arguments.of(order, true), Arguments.of(order, false)));
  }

  @ParameterizedTest
  @MethodSource("orders")
  void segmentsInAnyOrderAreNoLoss(List<Integer> order, boolean isFollowed) throws Exception {
    TcpScript tcp = script(0, 0).open().exchange(0);
    tcp.repeat(
        40,
        each -> {
          order.forEach(
              place -> each.resend(SERVER, each.next[SERVER] + place * FULL, FULL).pause(50));
          each.next[SERVER] += order.size() * FULL;
          each.ack(CLIENT).pause(200 * MS);
        });
    Tap tap = new Tap(Tap.Kind.SWITCH).play(isFollowed ? tcp.frames : withoutWindows(tcp.frames));

    assertThat(tap.findings()).containsExactly("reordering 192.0.2.0/24");
    assertThat(tap.rows().get("192.0.2.0/24").get("reordered").asInt())
        .isEqualTo(40 * (order.size() - 1));
    assertThat(tap.get("prefixes").findValuesAsText("retransmitted")).containsOnly("0");
  }

  @Test
  void aHostThatHasGoneIsNoLossInAConnectionThatIsNotFollowed() throws Exception {
    TcpScript tcp = script(0, 0).open().exchange(0).data(CLIENT, 300);
    tcp.backOff(9, each -> each.resend(CLIENT, each.next[CLIENT] - 300, 300));
    Tap tap = new Tap(Tap.Kind.SWITCH).play(withoutWindows(tcp.frames));

    assertThat(tap.findings()).isEmpty();
    assertThat(tap.rows().get("192.0.2.0/24").get("retransmitted").asInt()).isEqualTo(9);
  }

  @Test
  void aBusySwitchFollowsMoreOfASuspiciousPrefixAndKeepsItsBudget() throws Exception {
    List<Wire> frames =
        new ArrayList<>(
            many(
                8000,
                i ->
                    new TcpScript("10.0.0.1", i, "100.64.%d.1".formatted(i % 200), i * 5 * MS)
                        .open()
                        .exchange(0)
                        .close()));
    frames.addAll(many(40, i -> script(i, i * SECOND).open().exchange(800 * MS).close()));
    Tap tap =
        new Tap(Tap.Kind.SWITCH, "health: {reports_per_second: 400}").play(Chat.merged(frames));

    assertThat(tap.findings()).containsExactly("slow_server 192.0.2.0/24");
    // The budget has room for about one connection in twenty.
    assertThat(tap.get("findings").at("/0/evidence/slow_responses").asInt()).isGreaterThan(10);
    assertThat(tap.get("health").get("reports_sent").asInt()).isBetween(40 * 200, 40 * 400);
  }

  @Test
  void aStallIsFoundInAConnectionThatWasNotFollowedBefore() throws Exception {
    TcpScript tcp = script(0, 0).open();
    tcp.repeat(500, each -> each.data(CLIENT, 300).pause(2 * MS).ack(SERVER)).pause(MS);

    assertThat(new Tap(Tap.Kind.SWITCH, SMALL_BUDGET).play(timeOut(tcp, 300).frames).findings())
        .containsExactly("stall 192.0.2.0/24");
  }

  private static TcpScript timeOut(TcpScript tcp, int length) {
    return tcp.data(CLIENT, length)
        .backOff(7, each -> each.resend(CLIENT, each.next[CLIENT] - length, length));
  }

  private static void closeWindow(TcpScript tcp) {
    tcp.open().data(CLIENT, FULL).pause(20 * MS).windows[SERVER] = 0;
    tcp.ack(SERVER).backOff(5, each -> each.repeatAck(SERVER));
  }

  // The program follows no connection whose frames end before the window.
  private static List<Wire> withoutWindows(List<Wire> frames) {
    return frames.stream().map(HeaderForm.SHORT_SNAP::apply).toList();
  }

  private static Arguments problem(Tap.Kind kind, String name, Consumer<TcpScript> steps) {
    return Arguments.of(kind, name, steps);
  }

  private static TcpScript script(int port, long start) {
    return new TcpScript("10.0.0.1", 20_000 + port, FAR, start);
  }
}
