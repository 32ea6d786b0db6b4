package io.p4pulse.measure.finecomb;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.PathRig;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Each fault affects only the intervals that it touches, is explained in the report, and causes no
 * wrong figure.
 */
class LinkFaultsTest {
  private static final String SETTINGS = "interval: 100ms, window: 1m";
  private static final int PACKETS_IN_INTERVAL = 2000;

  private LinkRun run;

  @BeforeEach
  void start() throws Exception {
    run = new LinkRun(3, SETTINGS);
    run.loss = 0.005;
    run.flow(300);
  }

  @Test
  void aLostSyncCostsTheDelayOfTwoIntervalsAndNoLoss() throws Exception {
    spoilOneSync(PathRig.LOST);
    assertSoundAfterLosing(2);
    run.assertExactLoss();
    assertFault("/skipped_intervals/lost_sync", 2, "a sync packet was lost");
  }

  @Test
  void aRepeatedSyncCostsNothing() throws Exception {
    spoilOneSync(100_000, 30 * PathRig.MILLI);
    assertSoundAfterLosing(0);
    run.assertExactLoss();
    assertFault("/repeated_syncs", 1, "arrived twice");
  }

  @Test
  void aSyncAfterTheNextIsIgnored() throws Exception {
    spoilOneSync(150 * PathRig.MILLI);
    assertSoundAfterLosing(2);
    run.assertExactLoss();
    assertThat(run.link().get("late_syncs").asInt()).isOne();
    assertFault("/skipped_intervals/lost_sync", 2, "sync packet");
  }

  @Test
  void aSyncThatIsHalfAnIntervalLateOverflowsTheStash() throws Exception {
    spoilOneSync(50 * PathRig.MILLI);
    assertSoundAfterLosing(2);
    run.assertExactLoss();
    assertFault("/stash_overflows", 1, "a sync packet was late");
  }

  @Test
  void aShortPeerOutageLosesNoIntervalAndALongOneIsCounted() throws Exception {
    run.rig.node(0).isReachable = false;
    run.flow(200);
    assertThat(run.link().get("problem").asText()).contains("no answer from node:0");
    run.rig.node(0).isReachable = true;
    run.flow(200);
    assertThat(run.link().get("skipped_intervals")).isEmpty();

    run.rig.node(0).isReachable = false;
    run.flow(1000);
    run.rig.node(0).isReachable = true;
    assertSoundAfterLosing(7);
    run.assertExactLoss();
    assertFault("/skipped_intervals/peer_unreachable", 7, "no answer");
  }

  @Test
  void aRestartOfTheSendersAgentLosesItsStoredIntervals() throws Exception {
    run.flow(50);
    run.rig.node(0).restartAgent();
    assertSoundAfterLosing(1);
    run.assertExactLoss();
  }

  @Test
  void aStalledReceiverCountsWhatItDidNotRead() throws Exception {
    run.rig.last().isStalled = true;
    run.flow(350);
    run.rig.last().isStalled = false;
    assertSoundAfterLosing(4);
    run.assertExactLoss();
    assertFault("/skipped_intervals/read_too_late", 3, "raise finecomb.interval");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aRestartOfASwitchStartsTheLossAnewAndKeepsTheTotal(int node) throws Exception {
    run.flow(250);
    long before = run.link().get("lost_packets").asLong();
    run.rig.node(node).restartSwitch();
    assertSoundAfterLosing(3);
    assertThat(run.link().get("lost_packets").asLong()).isBetween(before + 20, run.lost);
    assertThat(run.link().at("/skipped_intervals/restart").asInt()).isPositive();
    assertThat(run.link().get("last_problem").asText()).contains("restarted");
  }

  @Test
  void aNewReceiverAgentMeasuresFromItsStart() throws Exception {
    run.rest();
    run.rig.last().restartAgent();
    run.rest();
    run.sent = 0;
    run.lost = 0;
    run.flow(300);
    run.rest();
    run.assertExactLoss();
  }

  @ParameterizedTest
  @CsvSource({
    "'interval: 100ms, buckets: 512', buckets: '[512]' upstream",
    "'interval: 100ms, sampling_probability: 0.5', sampling",
    "'interval: 100ms, mode: lda', mode",
    "'interval: 120ms', interval: '0.12s' upstream"
  })
  void unequalParametersAreNamedAtBothEnds(String settings, String difference) throws Exception {
    run = new LinkRun(1, LinkRun.sender(settings), LinkRun.receiver(SETTINGS));
    run.flow(300);
    JsonNode link = run.rest();
    assertThat(link.get("problem").asText()).contains("differ in " + difference);
    assertThat(link.at("/skipped_intervals/unequal_parameters").asInt()).isPositive();
    assertThat(link.has("delay_mean_seconds") || link.has("lost_packets")).isFalse();
    assertThat(run.rig.node(0).status().at("/links/refused_requests/last_reason").asText())
        .contains(difference);
  }

  @Test
  void anUnknownLinkIsCountedAndExplainedAtBothEnds() throws Exception {
    run =
        new LinkRun(1, LinkRun.sender(SETTINGS).replace("a-b", "a-c"), LinkRun.receiver(SETTINGS));
    assertThat(run.link().get("problem").asText()).contains("no link named 'a-b'");
    assertThat(run.rig.node(0).status().at("/links/refused_requests/unknown_name").asInt())
        .isPositive();
  }

  @Test
  void aLinkWithoutSyncPacketsSaysSo() throws Exception {
    run.syncFate = () -> PathRig.LOST;
    assertThat(run.rest().get("problem").asText()).contains("no sync packet arrives");
  }

  @Test
  void theSearchOfACrowdedBucketIsBounded() throws Exception {
    run = new LinkRun(1, SETTINGS + ", buckets: 1");
    run.syncFate = () -> new long[] {3 * PathRig.MILLI};
    run.flow(300);
    JsonNode link = run.rest();
    assertThat(link.get("crowded_buckets").asInt()).isEqualTo(3);
    assertThat(link.at("/skipped_intervals/no_useful_bucket").asInt()).isEqualTo(3);
    assertThat(link.has("delay_mean_seconds")).isFalse();
    run.assertExactLoss();
  }

  @Test
  void identicalPacketsAreNotMistakenForEachOther() throws Exception {
    run = new LinkRun(1, SETTINGS);
    run.loss = 0.002;
    for (int packet = 0; packet < 40_000; packet++) {
      run.rig.send(PathRig.datagram(packet % 2 == 0 ? -1 - packet % 64 : packet));
      run.rig.advance(100_000);
    }
    run.rest();
    run.assertDelay(3, 15);
  }

  @ParameterizedTest
  @CsvSource({"-1000000, before they were sent", "9000000000000, over a minute apart"})
  void aWrongClockIsReportedAsAProblemAndGivesNoDelay(long skew, String finding) throws Exception {
    run.rest();
    run.rig.last().skewNanos = skew;
    run.flow(300);
    JsonNode link = run.link();
    assertThat(link.get("problem").asText()).startsWith("clock problem").contains(finding);
    assertThat(run.rest().has("delay_mean_seconds")).isFalse();
    run.assertExactLoss();
  }

  private void spoilOneSync(long... delays) {
    Supplier<long[]> usual = run.syncFate;
    run.syncFate =
        () -> {
          run.syncFate = usual;
          return delays;
        };
  }

  private void assertSoundAfterLosing(int intervals) throws Exception {
    for (int step = 0; step < 16; step++) {
      run.flow(50);
      assertThat(run.link().get("lost_packets").asLong()).isLessThanOrEqualTo(run.lost);
    }
    JsonNode link = run.rest();
    assertThat(link.has("problem")).isFalse();
    assertThat(link.get("samples").asDouble())
        .isGreaterThan(0.97 * (run.sent - intervals * PACKETS_IN_INTERVAL));
    run.assertDelay(3, 15);
  }

  private void assertFault(String counter, int count, String words) {
    JsonNode fault = run.rig.last().status().at("/links/faults/0");
    assertThat(fault.at(counter).asInt()).as(fault.toString()).isEqualTo(count);
    assertThat(fault.get("last_problem").asText()).contains(words);
  }
}
