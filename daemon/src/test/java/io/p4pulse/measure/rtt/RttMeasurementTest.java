package io.p4pulse.measure.rtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.softswitch.pipeline.SlowSampleBuffer;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests with scripted packet exchanges. Times are in milliseconds. */
class RttMeasurementTest {
  private static final Endpoint CLIENT = new Endpoint(0, 0x0a000001, 40_000);
  private static final Endpoint SERVER = new Endpoint(0, 0xc0000201L, 443);

  private Twin twin;

  @BeforeEach
  void useDefaults() throws Exception {
    twin = new Twin("");
  }

  @Test
  void aCumulativeAckTimesOnlyTheSegmentThatItEnds() throws Exception {
    data(0, 1000, 100);
    data(2, 1100, 100);
    ack(12, 1200);
    ack(15, 1200);
    assertSamples(1, 10);
  }

  @Test
  void aRetransmittedSegmentGivesNoSampleAndLaterDataDoes() throws Exception {
    data(0, 1000, 100);
    data(200, 1000, 100);
    ack(210, 1100);
    data(220, 1100, 100);
    ack(227, 1200);
    assertSamples(1, 7);
    assertThat(twin.json("guard").get("repeated_segments").asInt()).isEqualTo(1);
  }

  @Test
  void anAckThatWaitedForAHoleGivesNoSample() throws Exception {
    data(0, 1000, 100);
    data(1, 1100, 100);
    data(300, 1000, 100);
    ack(310, 1200);
    assertThat(twin.json("rtt").get("samples").asInt()).isZero();
  }

  @Test
  void aKeepAliveGivesNoSample() throws Exception {
    data(0, 1000, 100);
    ack(10, 1100);
    data(45_000, 1099, 1);
    ack(45_030, 1100);
    assertSamples(1, 10);
  }

  @Test
  void aReusedPortStartsAfresh() throws Exception {
    send(0, CLIENT, SERVER, new Tcp(9000, 0, Tcp.SYN, 0));
    ack(10, 9001);
    send(500, CLIENT, SERVER, new Tcp(100, 0, Tcp.SYN, 0));
    ack(520, 101);
    assertSamples(2, 15);
  }

  @Test
  void flowsThatFindTheirGuardSlotsHeldGiveNoSampleAndAreStillCounted() throws Exception {
    twin = new Twin("rtt: {guard_slots: 64}");
    Workload workload = Workload.generate(7, 100_000);
    workload.frames().forEach(twin::process);
    long pairs = workload.truth("rtt").getCount();
    JsonNode rtt = twin.json("rtt");

    assertThat(twin.json("guard").get("unguarded_segments").asLong()).isGreaterThan(pairs / 5);
    assertThat(rtt.get("samples").asLong()).isBetween(pairs / 20, pairs * 4 / 5);
    assertThat(rtt.get("max_seconds").asDouble())
        .isLessThanOrEqualTo(workload.truth("rtt").getMax());
    assertThat(rtt.get("estimated_pairs").asDouble()).isCloseTo(pairs, withinPercentage(10));
  }

  @Test
  void flowsThatShareAGuardSlotLoseNoSampleWithoutAHoldTime() throws Exception {
    twin = new Twin("rtt: {guard_slots: 1, guard_hold: 0s}");
    Workload workload = Workload.generate(7, 20_000);
    workload.frames().forEach(twin::process);
    assertThat(twin.json("guard").get("evicted_flows").asInt()).isGreaterThan(1_000);
    workload.assertRtt(twin.json("rtt"));
  }

  @Test
  void samplesAcrossAClockJumpAreCountedAsImplausible() throws Exception {
    data(1000, 1000, 100);
    ack(990, 1100);
    data(1000, 1100, 100);
    ack(86_400_000, 1200);
    assertThat(twin.json("rtt").get("samples").asInt()).isZero();
    assertThat(twin.json("rtt").get("implausible_samples").asInt()).isEqualTo(2);
  }

  @Test
  void aRecordHoldsItsSlotUntilItExpires() throws Exception {
    twin = new Twin("rtt: {stages: 2, slots_per_stage: 1, expiry: 50ms}");
    data(0, 1000, 100);
    data(30, 1100, 100);
    data(50, 1200, 100);
    data(51, 1300, 100);
    ack(60, 1100);
    ack(100, 1200);
    ack(101, 1300);
    ack(101, 1400);
    assertSamples(2, (70 + 50) / 2.0);
    assertThat(twin.json("rtt").at("/segments/table_full").asInt()).isEqualTo(1);
  }

  @Test
  void aFullTableCanGiveUpItsOldestRecord() throws Exception {
    twin = new Twin("rtt: {stages: 2, slots_per_stage: 1, when_full: replace_oldest}");
    data(0, 1000, 100);
    data(10, 1100, 100);
    data(20, 1200, 100);
    ack(30, 1100);
    ack(30, 1200);
    ack(30, 1300);
    assertSamples(2, 15);
  }

  @Test
  void theFullSizeFilterSkipsShortSegments() throws Exception {
    twin = new Twin("rtt: {full_size_only: true, full_size_bytes: 1400}");
    data(0, 1000, 1360);
    ack(10, 2360);
    data(20, 2360, 1359);
    ack(70, 3719);
    assertSamples(1, 10);
  }

  @ParameterizedTest
  @CsvSource({"10.0.0.0/8, 1", "10.0.0.1, 1", "192.0.2.0/24, 0", "'\"::/0\"', 0", "0.0.0.0/0, 1"})
  void onlyLocalSendersAreTimed(String network, int samples) throws Exception {
    twin = new Twin("local_networks: [" + network + "]");
    data(0, 1000, 100);
    ack(10, 1100);
    assertThat(twin.json("rtt").get("samples").asInt()).isEqualTo(samples);
  }

  @Test
  void aSampleAboveTheThresholdIsReportedWithItsFlow() throws Exception {
    data(0, 1000, 100);
    ack(100, 1100);
    data(200, 1100, 100);
    ack(350, 1200);
    assertThat(Instant.parse(twin.json("rtt").at("/slow/latest/0/time").asText()))
        .isBeforeOrEqualTo(Instant.now());
    assertThat(Cli.withoutTimes(twin.json("rtt")).at("/slow/latest").toString())
        .isEqualTo(
            "[{'sender':'10.0.0.1','sender_port':40000,'receiver':'192.0.2.1','receiver_port':443,'rtt_seconds':0.15}]"
                .replace('\'', '"'));
  }

  @Test
  void reportsThatOverflowAreCountedAsLost() throws Exception {
    twin = new Twin("rtt: {slow_threshold: 0s}");
    int flood = SlowSampleBuffer.CAPACITY + 10;
    for (int i = 0; i <= flood; i++) {
      if (i == flood) {
        twin.report("rtt");
      }
      data(2 * i, i, 1);
      ack(2 * i + 1, i + 1);
    }
    assertThat(twin.json("rtt").at("/slow/reports_lost").asInt()).isEqualTo(10);
  }

  @Test
  void aBinIncludesItsUpperBound() throws Exception {
    data(0, 1000, 100);
    ack(10, 1100);
    assertThat(twin.json("rtt").at("/histogram/0/up_to_seconds").asDouble()).isEqualTo(0.01);
  }

  private void assertSamples(int count, double meanMillis) throws Exception {
    JsonNode rtt = twin.json("rtt");
    assertThat(rtt.get("samples").asInt()).isEqualTo(count);
    assertThat(rtt.get("mean_seconds").asDouble() * 1e3).isCloseTo(meanMillis, within(1e-9));
  }

  private void data(long millis, int sequence, int length) {
    send(millis, CLIENT, SERVER, new Tcp(sequence, 1, Tcp.ACK, length));
  }

  private void ack(long millis, int number) {
    send(millis, SERVER, CLIENT, new Tcp(1, number, Tcp.ACK, 0));
  }

  private void send(long millis, Endpoint from, Endpoint to, Tcp segment) {
    twin.process(Wire.of(new GeneratedPacket(millis * 1_000_000, from, to, segment, List.of())));
  }
}
