package io.p4pulse.measure.reorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.Sizing;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.PacedSwitch;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SharesTest {
  private static final Downloads.Model MODEL = new Downloads.Model(1 << 11, 4, 5_000, 0.01, 0.0005);
  private static final String TOFINO = "tofino: {profile: combined}\n";

  @Test
  void theNamedPrefixesAreReorderedAndTheirSharesAreRight() throws Exception {
    List<ShareTrial.Result> results =
        ShareTrial.run(
            1, MODEL, 500_000, List.of("reordering: {report: suspicious}", "{}", TOFINO));

    ShareTrial.Result thesis = results.get(0);
    assertThat(thesis.precision()).isLessThan(0.8);
    assertThat(results.get(1).digests()).isEqualTo(thesis.digests());
    for (ShareTrial.Result result : results.subList(1, 3)) {
      assertThat(result.recall()).isGreaterThan(0.9);
      assertThat(result.precision()).isGreaterThan(0.93);
      assertThat(result.median()).isCloseTo(1, within(0.1));
      assertThat(result.covered()).isGreaterThan(result.ratios().length * 9 / 10);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", TOFINO})
  void packetsBeforeTheFirstReorderingCountUntilTheyLeaveTheWindow(String target) throws Exception {
    for (String address : List.of("192.0.2.1", "2001:db8:7::1")) {
      Endpoint server = Script.endpoint(address, 443);
      List<Wire> frames =
          new ArrayList<>(
              Script.download(
                  1, new Endpoint(server.high(), server.low(), 80), Script.swapped(901, 0)));
      frames.addAll(Script.download(40_000_000, server, Script.swapped(101, 20)));

      JsonNode whole = play(target, frames).at("/prefixes/0");
      JsonNode recent = play(target + "prefixes: {window: 10s}", frames).at("/prefixes/0");

      assertThat(whole.get("packets").asInt()).isEqualTo(1000);
      assertThat(whole.get("share").asDouble())
          .isEqualTo(0.02)
          .isStrictlyBetween(whole.get("share_low").asDouble(), whole.get("share_high").asDouble());
      assertThat(recent.get("share").asDouble()).isEqualTo(0.2);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", TOFINO})
  void aboveTheReportLimitFewerFlowsAreTrackedAndTheSharesStayCorrect(String target)
      throws Exception {
    Downloads.Model few = new Downloads.Model(18, 1, 1_000, 0.02, 0);

    List<ShareTrial.Result> results =
        ShareTrial.run(
            1,
            few,
            300_000,
            List.of(target + "reordering: {}", target + "reordering: {reports_per_second: 20}"));

    assertThat(results.get(1).digests()).isLessThan(results.get(0).digests() * 3 / 4);
    assertThat(results.get(1).ratios())
        .hasSize(2)
        .containsExactly(new double[] {1, 1}, within(0.35));
  }

  @Test
  void theVariantKeepsAHeavyFlowsPrefixOutOfTheArray() throws Exception {
    List<Wire> frames =
        Chat.merged(
            Script.download(1, Script.endpoint("192.0.2.1", 443), Script.swapped(2000, 0)),
            Script.download(15_000_005, Script.endpoint("192.0.2.2", 443), Script.swapped(20, 5)));
    String hybrid = "reordering: {heavy_hitters: {enabled: true, stages: 1, excludes: %s}}";

    assertThat(play(hybrid.formatted("flow"), frames).get("out_of_order_packets").asInt())
        .isEqualTo(5);
    assertThat(play(hybrid.formatted("prefix"), frames).get("out_of_order_packets").asInt(-1))
        .isZero();
  }

  @Test
  void aCrowdedSketchSaysSo() throws Exception {
    PacedSwitch twin = new PacedSwitch("reordering: {sketch_width: 8}", "reordering");
    Downloads downloads = new Downloads(1, MODEL);
    for (int i = 0; i < 200_000; i++) {
      twin.accept(Wire.of(downloads.next()));
    }
    twin.json("reordering");

    assertThat(twin.measurement("reordering").sizing())
        .extracting(Sizing::key)
        .containsExactly("reordering.sketch_width");
  }

  @Test
  void readsThatAreMergedLoseNoPacket() {
    ComparedPackets compared = new ComparedPackets();
    for (int read = 0; read < 2000; read++) {
      compared.add(
          read / 500, new SketchIncreases(200, cell -> cell == 3 ? 7 : cell == 150 ? 100_000 : 0));
    }
    Network small = Network.parse("192.0.2.0/24");
    Network large = Network.parse("198.18.0.0/24");

    var counts =
        compared.since(
            1, Set.of(small, large), prefix -> new int[] {150, prefix.equals(small) ? 3 : 150});

    assertThat(counts.get(small).packets()).isEqualTo(7 * 1500);
    assertThat(counts.get(large).packets()).isCloseTo(150_000_000, withinPercentage(0.1));
  }

  private static JsonNode play(String config, List<Wire> frames) throws Exception {
    PacedSwitch twin = new PacedSwitch(config.isEmpty() ? "{}" : config, "reordering");
    for (Wire frame : frames) {
      twin.accept(frame);
    }
    return twin.json("reordering");
  }
}
