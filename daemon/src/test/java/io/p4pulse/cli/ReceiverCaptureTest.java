package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Bytes;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.link.ExactLink;
import io.p4pulse.measure.link.Passage;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.LinkForm;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** `analyze SENT --receiver RECEIVED`, against a simulated link whose every delay is known. */
class ReceiverCaptureTest {
  private static final long MILLI = 1_000_000;

  private record Crossing(Wire sent, long delay, boolean isLost) {
    // The packet arrives with different MAC addresses, a lower TTL and an ECN congestion mark.
    Wire received() {
      boolean isIpv4 = sent.u16(12) == 0x0800;
      Wire routed = sent.withU16(0, 7).withU8(isIpv4 ? 22 : 21, 63).withU8(15, isIpv4 ? 3 : 0x30);
      return new Wire(sent.nanos() + delay, routed.bytes(), routed.length());
    }
  }

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"plain", "other snap lengths", "raw IP", "VLAN", "mirrored", "checksums"})
  void delayAndLossAreExactInSpiteOfReordering(String form) throws IOException {
    List<Crossing> crossings = cross(2 * MILLI);
    List<Wire> sent = sent(crossings);
    List<Wire> received = received(crossings);
    int link = 1;
    switch (form) {
      case "other snap lengths" -> {
        sent = map(sent, frame -> frame.snapped(128));
        received = map(received, frame -> frame.snapped(110));
      }
      case "raw IP" -> {
        received = map(received, LinkForm.RAW::carry);
        link = LinkForm.RAW.number();
      }
      case "VLAN" -> received = map(received, frame -> frame.spliced(12, 0, "81000005"));
      case "mirrored" -> sent = sent.stream().flatMap(frame -> Stream.of(frame, frame)).toList();
      case "checksums" ->
          received =
              map(
                  received,
                  frame ->
                      frame.u16(12) == 0x0800 && frame.u8(23) == 6 ? frame.withU16(50, 77) : frame);
      default -> {}
    }
    assertExact(analyze(sent, received, link).json().get("link"), crossings);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 9000, 500, 1500",
    "500, 1500, 0, 9000",
    "0, 1200, 700, 9000",
    "700, 9000, 0, 1200"
  })
  void onlyTheTimeThatBothCoverCounts(long sentFrom, long sentTo, long from, long to)
      throws IOException {
    List<Crossing> crossings = cross(0);
    List<Wire> sent = between(sent(crossings), sentFrom, sentTo);
    List<Wire> received = between(received(crossings), from, to);
    List<Crossing> covered =
        crossings.stream()
            .filter(each -> isBetween(each.sent(), sentFrom, sentTo))
            .filter(each -> each.received().nanos() >= received.get(0).nanos())
            .filter(each -> each.received().nanos() <= received.get(received.size() - 1).nanos())
            .toList();
    JsonNode link = analyze(sent, received, 1).json().get("link");
    assertExact(link, covered);
    assertThat(link.get("uncovered_packets").asInt()).isEqualTo(sent.size() - covered.size());
  }

  @Test
  void packetsInFlightAtTheEdgesAreNeverTakenForLost() throws IOException {
    List<Crossing> crossings =
        cross(20 * MILLI).stream()
            .map(each -> new Crossing(each.sent(), each.delay(), false))
            .toList();
    JsonNode link =
        analyze(sent(crossings), between(received(crossings), 500, 1500), 1).json().get("link");
    assertThat(link.get("lost_packets").asInt(-1)).isZero();
  }

  @Test
  void answersThatCrossTheOtherWayAreLeftOut() throws IOException {
    List<Wire> sent = new ArrayList<>();
    List<Wire> received = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      List<Wire> pair = Script.roundTrip(i * 10_000L, Script.endpoint("192.0.2.1", 443), i, 3_000);
      sent.addAll(pair);
      if (i % 10 != 5) {
        received.add(new Crossing(pair.get(0), MILLI, false).received());
      }
      if (i != 50) {
        received.add(new Crossing(pair.get(1), -MILLI, false).received());
      }
    }
    JsonNode link = analyze(sent, received, 1).json().get("link");
    assertThat(link.get("delay_mean_seconds").asDouble()).isEqualTo(0.001);
    assertThat(link.get("lost_packets").asInt()).isEqualTo(10);
    assertThat(link.get("returning_packets").asInt()).isEqualTo(99);
  }

  // Routing protocols and IPv6 neighbour discovery send such packets on every real link.
  @Test
  void aPacketFromTheFarSideThatGetsNoReplyIsNoClockProblem() throws IOException {
    List<Wire> pair = Script.roundTrip(10_000, Script.endpoint("192.0.2.1", 443), 1, 3_000);
    Wire unanswered = Script.roundTrip(20_000, Script.endpoint("192.0.2.9", 443), 1, 3_000).get(1);
    List<Wire> received =
        List.of(
            new Crossing(pair.get(0), MILLI, false).received(),
            new Crossing(pair.get(1), -MILLI, false).received(),
            new Crossing(unanswered, -MILLI, false).received());

    JsonNode link =
        analyze(List.of(pair.get(0), pair.get(1), unanswered), received, 1).json().get("link");

    assertThat(link.get("delay_mean_seconds").asDouble()).isEqualTo(0.001);
    assertThat(link.get("returning_packets").asInt()).isEqualTo(2);
  }

  @Test
  void aRetransmissionIsNotTimedFromItsLostOriginal() throws IOException {
    List<Wire> sent = Script.download(0, Script.endpoint("192.0.2.1", 443), 0, 1, 2, 1, 3);
    List<Wire> received =
        new ArrayList<>(map(sent, frame -> new Crossing(frame, MILLI, false).received()));
    received.remove(1);
    JsonNode link = analyze(sent, received, 1).json().get("link");
    assertThat(link.get("delay_max_seconds").asDouble()).isEqualTo(0.001);
    assertThat(link.get("lost_packets").asInt()).isEqualTo(1);
  }

  @Test
  void anUnmeasurableLinkReportsAProblemAndNoResult() throws IOException {
    List<Crossing> crossings = cross(2 * MILLI);
    List<Wire> sent = sent(crossings);
    List<Wire> behind =
        map(received(crossings), frame -> new Wire(frame.nanos() - MILLI, frame.bytes()));
    assertProblem(analyze(sent, behind, 1), "clock problem");
    assertProblem(analyze(received(crossings), sent, 1), "swapped");
    assertProblem(analyze(sent, Workload.generate(99, 500).frames(), 1), "share no packets; does");
    assertProblem(analyze(sent.subList(0, 99), sent.subList(5_000, 5_099), 1), "do not overlap");
    assertProblem(analyze(sent, List.of(), 1), "share no packets");
    assertProblem(analyze(List.of(), List.of(), 1), "share no packets");
  }

  @Test
  void aBadReceiverIsNamed() throws IOException {
    Path sent = Files.write(folder.resolve("sent"), CaptureFiles.pcap(sent(cross(0))));
    Cli absent = Cli.run("analyze", sent, "--receiver", folder.resolve("absent"));
    assertThat(absent.exitCode()).isEqualTo(2);
    assertThat(absent.err()).contains("absent: no such file");
    assertThat(Cli.run("analyze", "-", "--receiver", "-").err()).contains("cannot both be");

    byte[] claim = HexFormat.of().parseHex("00".repeat(8) + "f0ffff7ff0ffff7f");
    Path damaged =
        Files.write(folder.resolve("damaged"), Bytes.concat(Files.readAllBytes(sent), claim));
    Cli run = Cli.run("analyze", sent, "--receiver", damaged);
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains("damaged: ");
    assertThat(run.out()).containsPattern("link +10,000 +0 +0 us");
  }

  @Test
  void tooManyMissingPacketsLeaveLossUnknown() {
    ExactLink link = new ExactLink(CopySettings.DEFAULT, 10);
    Passage.Route route = new Passage.Route(1, 2);
    for (long id = 0; id < 100; id++) {
      link.onSent(new Passage(10 * id, id, route));
      if (id % 2 == 0) {
        link.onReceived(new Passage(10 * id + 5, id, route));
      }
    }
    assertThat(link.describe().fields())
        .containsEntry("delay_mean_seconds", 5e-9)
        .containsKey("problem")
        .doesNotContainKey("lost_packets");
  }

  @Test
  void aLongerCaptureAtTheSenderNeedsNoExtraMemory() {
    ExactLink link = new ExactLink(CopySettings.DEFAULT, 10);
    Passage.Route route = new Passage.Route(1, 2);
    link.onSent(new Passage(0, 0, route));
    link.onReceived(new Passage(5, 0, route));
    for (long id = 1; id <= 100; id++) {
      link.onSentAfterTheLastArrival(new Passage(10 * id, id, route));
    }
    assertThat(link.describe().fields())
        .containsEntry("lost_packets", 0L)
        .containsEntry("uncovered_packets", 100L);
  }

  // One packet in a hundred is lost, but none near the start or the end, where loss cannot be
  // detected.
  private static List<Crossing> cross(long jitter) {
    Random random = new Random(1);
    List<Crossing> crossings = new ArrayList<>();
    for (Wire frame : Workload.generate(8, 10_000).frames()) {
      boolean isLost = random.nextInt(100) == 0 && Math.abs(crossings.size() - 5_000) < 4_900;
      crossings.add(new Crossing(frame, 50_000 + random.nextLong(jitter + 1), isLost));
    }
    return crossings;
  }

  private static List<Wire> sent(List<Crossing> crossings) {
    return crossings.stream().map(Crossing::sent).toList();
  }

  private static List<Wire> received(List<Crossing> crossings) {
    return crossings.stream()
        .filter(each -> !each.isLost())
        .map(Crossing::received)
        .sorted(Comparator.comparingLong(Wire::nanos))
        .toList();
  }

  private static List<Wire> map(List<Wire> frames, UnaryOperator<Wire> change) {
    return frames.stream().map(change).toList();
  }

  private static List<Wire> between(List<Wire> frames, long fromMillis, long toMillis) {
    return frames.stream().filter(frame -> isBetween(frame, fromMillis, toMillis)).toList();
  }

  private static boolean isBetween(Wire frame, long fromMillis, long toMillis) {
    return frame.nanos() >= fromMillis * MILLI && frame.nanos() < toMillis * MILLI;
  }

  private Cli analyze(List<Wire> sent, List<Wire> received, int receivedLink) throws IOException {
    ByteOrder order = ByteOrder.BIG_ENDIAN;
    Path first = Files.write(folder.resolve("sent"), CaptureFiles.pcap(sent, 1, order, true));
    Path second =
        Files.write(
            folder.resolve("received"), CaptureFiles.pcap(received, receivedLink, order, true));
    return Cli.run("analyze", first, "--receiver", second, "--json");
  }

  private static void assertExact(JsonNode link, List<Crossing> crossings) {
    double[] delays =
        crossings.stream()
            .filter(each -> !each.isLost())
            .mapToDouble(each -> each.delay() / 1e9)
            .toArray();
    double mean = Arrays.stream(delays).average().orElseThrow();
    double variance =
        Arrays.stream(delays).map(delay -> Math.pow(delay - mean, 2)).average().orElseThrow();
    assertThat(link.get("samples").asInt()).isEqualTo(delays.length);
    assertThat(link.get("lost_packets").asInt())
        .isPositive()
        .isEqualTo(crossings.size() - delays.length);
    assertThat(link.get("delay_mean_seconds").asDouble()).isCloseTo(mean, within(1e-12));
    assertThat(link.get("delay_stddev_seconds").asDouble())
        .isCloseTo(Math.sqrt(variance), within(1e-12));
  }

  private static void assertProblem(Cli run, String cause) {
    assertThat(run.exitCode()).isZero();
    assertThat(run.err()).contains(cause);
    assertThat(run.json().at("/link/problem").asText()).contains(cause);
    assertThat(run.json().get("link").fieldNames())
        .toIterable()
        .doesNotContain("delay_mean_seconds", "lost_packets");
  }
}
