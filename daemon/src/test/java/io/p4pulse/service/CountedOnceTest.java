package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.Measurement;
import io.p4pulse.snapshot.Event;
import io.p4pulse.target.Digest;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Data that is still in the switch, or on its way to the agent, must be counted exactly once when a
 * measurement is replaced.
 */
class CountedOnceTest {
  private static final String REORDERING =
      "reordering: {stale_after: 1h, max_packets: 1000, interval: 1ns}";

  @TempDir Path folder;
  private ServiceRig rig;
  private int segments;

  @BeforeEach
  void start() throws Exception {
    rig = new ServiceRig(folder);
  }

  @AfterEach
  void stop() throws IOException {
    rig.close();
  }

  @Test
  void aReloadNeitherRepeatsNorForgetsARecordOfReordering() throws Exception {
    rig.reload(withReordering(""));
    sendOutOfOrder();
    JsonNode before = rig.api("reordering").get("prefixes");
    assertThat(before).hasSize(1);

    assertThat(rig.reload(withReordering("\nprefixes: {top: 3}")).statusCode()).isEqualTo(200);
    rig.settle();

    assertThat(rig.api("reordering").get("prefixes")).isEqualTo(before);
    assertThat(rig.reports("prefix_report")).hasSize(1);
  }

  @Test
  void aRestartReportsOnlyWhatARecordGainsAfterIt() throws Exception {
    rig.reload(withReordering(""));
    sendOutOfOrder();
    rig.service.close();

    rig.startAgent();

    assertThat(rig.settle().get("reordering_skipped_records_total")).isEqualTo(1);
    assertThat(rig.api("reordering").get("prefixes")).isEmpty();
    sendOutOfOrder();
    double compared = rig.scrape().get("reordering_compared_packets_total");
    double outOfOrder = rig.scrape().get("reordering_out_of_order_packets_total");
    List<JsonNode> reports = rig.reports("prefix_report");
    assertThat(reports).hasSize(2);
    assertThat(reports.stream().mapToDouble(each -> each.get("packets").asDouble()).sum())
        .isEqualTo(compared);
    assertThat(reports.stream().mapToDouble(each -> each.get("out_of_order").asDouble()).sum())
        .isEqualTo(outOfOrder);
  }

  @Test
  void aReloadKeepsTheSlowPrefixes() throws Exception {
    rig.roundTrips(3, 60_000);
    JsonNode before =
        Await.until(
            () -> rig.step() ? rig.api("rtt") : null,
            rtt -> rtt.at("/slow/reports_received").asInt() == 3);

    rig.reload(rig.text(ServiceRig.USUAL + "\nprefixes: {top: 3}", 1));
    rig.settle();

    assertThat(rig.api("rtt").get("prefixes")).hasSize(1).isEqualTo(before.get("prefixes"));
  }

  @Test
  void aDigestThatComesAfterRttIsTurnedOffGivesNoReport() throws Exception {
    List<Event> events = new ArrayList<>();
    List<Digest> late =
        List.of(
            new Digest("slow_sample_t", Collections.nCopies(6, BigInteger.ONE)),
            new Digest("reorder_report_t", Collections.nCopies(5, BigInteger.ONE)));

    for (Measurement off :
        Twin.measurements("rtt: {enabled: false}\nreordering: {enabled: false}")) {
      off.reportTo(events::add);
      late.forEach(off::onDigest);
    }

    assertThat(events).isEmpty();
  }

  @Test
  void noSlowSampleIsReportedOnceRttIsOff() throws Exception {
    // Only slow samples are to send digests.
    String off = "\nhealth: {enabled: false}";
    rig.reload(rig.text(ServiceRig.USUAL + off, 1));
    rig.roundTrips(200, 60_000);
    rig.reload(rig.text("rtt: {enabled: false}" + off, 1));
    double received = rig.settle().get("digests_received_total");
    rig.roundTrips(1000, 70_000);
    rig.device.flushDigests();
    rig.reload(rig.text(ServiceRig.USUAL + off, 1));
    rig.roundTrips(1, 80_000);
    Await.until(
        () -> rig.step() ? rig.api("rtt").at("/slow/latest/0/rtt_seconds").asDouble() : 0,
        rtt -> rtt == 0.08);

    assertThat(rig.scrape().get("digests_received_total")).isBetween(received + 1, 201.0);
    assertThat(rig.reports("slow_sample"))
        .isNotEmpty()
        .allSatisfy(report -> assertThat(report.get("rtt_seconds").asDouble()).isIn(0.06, 0.08));
  }

  private String withReordering(String more) {
    return rig.text(ServiceRig.USUAL + more, 1).replace("reordering: {enabled: false}", REORDERING);
  }

  // Forty segments of one flow from a remote sender, of which two swap places.
  private void sendOutOfOrder() throws Exception {
    int[] numbers = IntStream.of(Script.swapped(40, 2)).map(number -> segments + number).toArray();
    Script.download(10_000L * segments, Script.endpoint("198.18.0.1", 443), numbers)
        .forEach(rig::process);
    segments += numbers.length;
    rig.settle();
  }
}
