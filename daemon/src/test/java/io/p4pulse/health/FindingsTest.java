package io.p4pulse.health;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Blend;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The findings of the exact engine and of both kinds of switch, on the same traffic. */
class FindingsTest {
  private static final Site PROMPT = new Site(Tap.CLIENTS, 50, 0, List.of(0L));
  private static final Route FAR = Route.healthy(Tap.prefix(0), 20_000, 5);
  private static final String NAME = Tap.text(FAR.prefix());
  private static final long EVER = Long.MAX_VALUE;

  @ParameterizedTest
  @EnumSource
  void aPathIsTheSameWhereverTheTapIs(Tap.Kind kind) throws Exception {
    for (long near : new long[] {40, 20_000, 39_000}) {
      Tap tap =
          play(
              kind,
              new Site(Tap.CLIENTS, near, 0, List.of(0L, 40_000L)),
              10,
              Route.healthy(FAR.prefix(), 39_040 - near, 10));
      assertThat(tap.get("network_rtt").at("/quantiles/0.5").asDouble())
          .isCloseTo(0.041, withinPercentage(4));
      assertThat(tap.rows().get(NAME).get("rtt_seconds").asDouble())
          .isCloseTo(0.041, withinPercentage(4));
      if (kind == Tap.Kind.ENGINE) {
        assertThat(tap.get("network_rtt").get("local_side").toString())
            .isEqualTo(
                "{\"inferred\":true,\"prefixes\":[%s]}",
                near == 40 ? "\"10.0.0.0/24\"" : near == 39_000 ? '"' + NAME + '"' : "");
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void delayedAcksDoNotCountInTheNetworkRtt(Tap.Kind kind) throws Exception {
    Tap tap =
        play(
            kind,
            new Site(Tap.CLIENTS, 50, 0, List.of(40_000L, 200_000L)),
            20,
            IntStream.range(0, 20)
                .mapToObj(i -> Route.healthy(Tap.prefix(i), 9500, 1))
                .toArray(Route[]::new));
    assertThat(tap.get("network_rtt").at("/quantiles/0.99").asDouble())
        .isCloseTo(0.01, withinPercentage(10));
    assertThat(tap.get("prefixes"))
        .hasSize(22)
        .allSatisfy(row -> assertThat(row.get("rtt_p95_seconds").asDouble()).isLessThan(0.011));
    assertThat(tap.findings()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aRiseIsFoundUnderAnyThresholdAndEnds(Tap.Kind kind) throws Exception {
    Tap tap =
        play(
            kind,
            PROMPT,
            60,
            Route.healthy(FAR.prefix(), 4700, 5)
                .with(Trouble.RISE, 18, 20 * Tap.SECOND, 40 * Tap.SECOND));
    assertThat(tap.findings()).containsExactly("delay_rise " + NAME);
    assertSpan(tap.get("findings").get(0), 20, 40);
    assertThat(tap.get("findings").at("/0/summary").asText())
        .matches(
            "RTT rose from (4\\.9|5).* ms to (8[6-9]|9[0-2]).* ms, between this monitor and "
                + NAME);
  }

  @ParameterizedTest
  @CsvSource({"20, 1", "70, 2"})
  void aRiseThatReturnsWithinAMinuteIsTheSameFinding(int pause, int findings) throws Exception {
    List<Wire> frames = new ArrayList<>();
    for (int i = 0; i < 4 * (50 + pause); i++) {
      boolean isRaised = (i >= 4 * 20 && i < 4 * 35) || i >= 4 * (35 + pause);
      frames.addAll(
          Script.roundTrip(
              250_000L * i, Script.endpoint("100.64.0.1", 443), i, isRaised ? 90_000 : 5000));
    }

    JsonNode found = new Tap(Tap.Kind.ENGINE).play(frames).get("findings");

    assertThat(found).hasSize(findings);
    assertThat(Tap.seconds(found.at("/0/since")))
        .isCloseTo(findings == 1 ? 20 : 35 + pause, within(3.0));
  }

  @ParameterizedTest
  @EnumSource
  void oneLongConnectionShowsARiseButNotItsAckTimer(Tap.Kind kind) throws Exception {
    for (long later : new long[] {90_000, 45_000, 205_000}) {
      List<Wire> frames = new ArrayList<>();
      for (int i = 0; i < 160; i++) {
        frames.addAll(
            Script.roundTrip(
                250_000L * i, Script.endpoint("100.64.0.1", 443), i, i < 80 ? 5000 : later));
      }
      assertThat(new Tap(kind).play(frames).findings())
          .as("%d us", later)
          .isEqualTo(later == 90_000 ? List.of("delay_rise " + NAME) : List.of());
    }
  }

  @ParameterizedTest
  @EnumSource
  void theSlowestPrefixIsTheOneThatIsAlwaysSlow(Tap.Kind kind) throws Exception {
    List<Wire> frames = new ArrayList<>();
    for (int i = 0; i < 3000; i++) {
      frames.addAll(
          Script.roundTrip(
              20_000L * i,
              Script.endpoint("100.64.0.1", 443 + i % 10),
              i / 10,
              i % 50 == 49 ? 105_000 : 5000));
    }
    for (int i = 0; i < 30; i++) {
      frames.addAll(
          Script.roundTrip(2_000_000L * i, Script.endpoint("192.0.2.1", 443), i, 900_000));
    }
    Tap tap = new Tap(kind).play(Chat.merged(frames));
    assertThat(tap.get("prefixes").findValuesAsText("prefix")).startsWith("192.0.2.0/24", NAME);
    assertThat(tap.get("prefixes").at("/0/rtt_seconds").asDouble()).isCloseTo(0.9, within(1e-6));
    assertThat(tap.get("prefixes").at("/1/rtt_seconds").asDouble()).isCloseTo(0.005, within(1e-6));
    assertThat(tap.findings()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void lossAndReorderingAreToldApartOnTheRightSide(Tap.Kind kind) throws Exception {
    for (Trouble trouble : List.of(Trouble.LOSS_TOWARDS, Trouble.LOSS_FROM, Trouble.REORDERING)) {
      Tap tap =
          play(
              kind,
              PROMPT,
              45,
              FAR.with(trouble, 0.1, 10 * Tap.SECOND, 30 * Tap.SECOND),
              Route.healthy(Tap.prefix(1), 30_000, 5));
      boolean isLoss = trouble != Trouble.REORDERING;
      assertThat(tap.findings()).containsExactly((isLoss ? "loss " : "reordering ") + NAME);
      assertSpan(tap.get("findings").get(0), 10, 30);
      assertThat(tap.get("findings").at("/0/summary").asText())
          .contains(trouble == Trouble.LOSS_TOWARDS ? "towards it" : "from it");
      JsonNode row = tap.rows().get(NAME);
      assertThat(row.get(isLoss ? "retransmitted" : "reordered").asInt()).isGreaterThan(100);
      assertThat(row.get(isLoss ? "reordered" : "retransmitted").asInt()).isLessThan(5);
      assertThat(tap.rows().get("10.0.0.0/24").get("retransmitted").asInt()).isLessThan(8);
    }
  }

  @ParameterizedTest
  @EnumSource
  void unansweredSynsAreNoLoss(Tap.Kind kind) throws Exception {
    Tap tap = play(kind, PROMPT, 30, FAR.with(Trouble.UNANSWERED, 0.95, 0, EVER));
    assertThat(tap.findings()).containsExactly("unanswered " + NAME);
    assertThat(tap.get("findings").get(0).has("until")).isFalse();
    JsonNode row = tap.rows().get(NAME);
    assertThat(row.get("unanswered").asDouble() / row.get("requests").asDouble())
        .isCloseTo(0.95, within(0.05));
  }

  @ParameterizedTest
  @EnumSource
  void dnsIsUnansweredOnlyWhereAnswersPass(Tap.Kind kind) throws Exception {
    for (boolean passes : List.of(true, false)) {
      List<Wire> frames = new ArrayList<>();
      Endpoint server = Script.endpoint("100.64.0.53", 53);
      for (int i = 0; i < 100; i++) {
        frames.add(
            Wire.of(
                new GeneratedPacket(
                    200_000_000L * i,
                    Script.CLIENT,
                    server,
                    new GeneratedPacket.Dns(i, false),
                    List.of())));
        if (passes && i < 30) {
          frames.add(
              Wire.of(
                  new GeneratedPacket(
                      200_000_000L * i + 9000,
                      server,
                      Script.CLIENT,
                      new GeneratedPacket.Dns(i, true),
                      List.of())));
        }
      }
      assertThat(new Tap(kind).play(frames).findings())
          .isEqualTo(passes ? List.of("unanswered " + NAME) : List.of());
    }
  }

  @ParameterizedTest
  @EnumSource
  void seeingOneDirectionOrOneLegGivesNoFalseResult(Tap.Kind kind) throws Exception {
    PacketSource traffic = new PrefixTraffic(1, PROMPT, List.of(FAR));
    List<GeneratedPacket> packets = Stream.generate(traffic::next).limit(10_000).toList();
    Tap oneWay =
        new Tap(kind)
            .play(
                packets.stream()
                    .filter(packet -> packet.source().port() != 443)
                    .map(Wire::of)
                    .toList());
    assertThat(oneWay.findings()).isEmpty();
    assertThat(oneWay.get("network_rtt").has("quantiles")).isFalse();

    // A download that began before the capture shows only the client's leg.
    assertThat(
            new Tap(kind)
                .play(new Chat().exchange(1, 100).frames)
                .get("network_rtt")
                .has("quantiles"))
        .isFalse();
    JsonNode upload = new Tap(kind).play(new Chat().exchange(0, 100).frames).get("network_rtt");
    assertThat(upload.at("/quantiles/0.5").asDouble()).isEqualTo(0.02);
    assertThat(upload.get("one_leg_samples")).isEqualTo(upload.get("samples"));
  }

  @ParameterizedTest
  @EnumSource
  void oneBurstOrAFewEventsAreNoFinding(Tap.Kind kind) throws Exception {
    Chat burst = new Chat().open().exchange(0, 50);
    int first = burst.next[0];
    for (int round = 0; round < 2; round++) {
      burst.renumber(first, burst.next[1]).pause(300_000);
      IntStream.range(0, 40).forEach(i -> burst.data(0, 100).pause(10));
    }
    Tap tap = new Tap(kind).play(burst.pause(Chat.RTT).ack(1).exchange(0, 50).frames);
    assertThat(tap.rows().get("192.0.2.0/24").get("retransmitted").asInt()).isEqualTo(40);
    assertThat(tap.findings()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aFloodFromRandomSourcesEvictsNoRealPrefix(Tap.Kind kind) throws Exception {
    Random random = new Random(1);
    long[] time = {5_000_000_000L};
    // One in eight has data, as when very many prefixes are real.
    PacketSource flood =
        () ->
            new GeneratedPacket(
                time[0] += 100_000,
                new Endpoint(0, 0x80000000L | random.nextInt(1 << 30), 1024),
                new Endpoint(0, 0x0a000105L, 80),
                random.nextInt(8) == 0
                    ? new Tcp(1, 1, Tcp.ACK, 10)
                    : new Tcp(random.nextInt(), 0, Tcp.SYN, 0),
                List.of());
    List<Route> routes =
        new ArrayList<>(
            IntStream.range(1, 20).mapToObj(i -> Route.healthy(Tap.prefix(i), 30_000, 2)).toList());
    routes.add(FAR.with(Trouble.LOSS_TOWARDS, 0.1, 10 * Tap.SECOND, EVER));
    Tap tap =
        new Tap(kind, "prefixes: {max_tracked: 1000}")
            .play(new Blend(flood, new PrefixTraffic(1, PROMPT, routes)), 20);

    assertThat(tap.get("health").get("tracked_prefixes").asInt()).isLessThan(20_000);
    assertThat(tap.get("health").get("evicted_prefixes").asInt()).isGreaterThan(1000);
    assertThat(tap.findings()).containsExactlyInAnyOrder("loss " + NAME, "unanswered 10.0.1.0/24");
    for (Route route : routes) {
      JsonNode history =
          tap.get("history", new Selection(1, Tap.text(route.prefix()), null, Selection.Sort.RTT));
      assertThat(Tap.seconds(history.at("/0/time"))).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource
  void generatedTrafficGivesTheStagedProblemsAndNoOthers(Tap.Kind kind) throws Exception {
    Trial trial = Trial.small(kind, 100);
    assertThat(trial.outcomes).hasSize(9).noneMatch(each -> Double.isNaN(each.onsetError()));
    assertThat(trial.outcomes).filteredOn(Trial.Outcome::isFound).hasSizeGreaterThanOrEqualTo(8);
    assertThat(trial.falseFindings).isEmpty();
    assertThat(trial.rttErrors).hasSize(31).allMatch(error -> error < 0.1);
  }

  @ParameterizedTest
  @EnumSource(names = {"SWITCH", "TOFINO"})
  void aSwitchKeepsItsBudgetAndItsCountsStayUnbiased(Tap.Kind kind) throws Exception {
    Route[] routes =
        IntStream.range(0, 200)
            .mapToObj(i -> Route.healthy(Tap.prefix(i), 20_000, i == 0 ? 100 : 0.5))
            .toArray(Route[]::new);
    Tap small =
        new Tap(kind, "health: {reports_per_second: 1000}")
            .play(new PrefixTraffic(1, PROMPT, List.of(routes)), 15);
    Tap exact = play(Tap.Kind.ENGINE, PROMPT, 15, routes);
    // On Tofino the agent must first see the load.
    assertThat(small.get("health").get("reports_sent").asInt())
        .isLessThan(15 * 1000 + (kind == Tap.Kind.TOFINO ? 15_000 : 0));
    for (String field : List.of("packets", "segments")) {
      assertThat(small.rows().get("10.0.0.0/24").get(field).asDouble())
          .isCloseTo(exact.rows().get("10.0.0.0/24").get(field).asDouble(), withinPercentage(15));
    }
    assertThat(small.get("prefixes").findValues("rtt_seconds"))
        .hasSizeGreaterThan(routes.length * (kind == Tap.Kind.TOFINO ? 1 : 2) / 3);
  }

  @ParameterizedTest
  @EnumSource
  void theHistoryGrowsCoarserAndLosesNothing(Tap.Kind kind) throws Exception {
    Chat chat = new Chat().open();
    for (int i = 0; i < 7000; i++) {
      chat.exchange(0, 1).pause(Tap.SECOND - 2 * Chat.RTT);
    }
    Tap tap = new Tap(kind).play(chat.frames);
    for (String prefix : Arrays.asList(null, "192.0.2.0/24")) {
      JsonNode points = tap.get("history", new Selection(1, prefix, null, Selection.Sort.RTT));
      assertThat(points.size()).isBetween(15, prefix == null ? 350 : 35);
      assertThat(points.findValues("packets").stream().mapToInt(JsonNode::asInt).sum())
          .isEqualTo(chat.frames.size());
      assertThat(points.at("/0/seconds").asInt())
          .isGreaterThan(30 * points.get(points.size() - 1).get("seconds").asInt());
      JsonNode recent =
          tap.get("history", new Selection(1, prefix, Duration.ofMinutes(10), Selection.Sort.RTT));
      assertThat(recent.findValues("segments").stream().mapToInt(JsonNode::asInt).sum())
          .isCloseTo(600, withinPercentage(prefix == null ? 3 : 25));
    }
  }

  private static Tap play(Tap.Kind kind, Site site, int seconds, Route... routes) throws Exception {
    return new Tap(kind).play(new PrefixTraffic(1, site, List.of(routes)), seconds);
  }

  private static void assertSpan(JsonNode finding, double since, double until) {
    assertThat(Tap.seconds(finding.get("since"))).isCloseTo(since, within(2.0));
    assertThat(Tap.seconds(finding.required("until"))).isCloseTo(until, within(2.0));
  }
}
